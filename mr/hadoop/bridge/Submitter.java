package kerf;

import static kerf.Driver.say;

import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.concurrent.BlockingQueue;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.lib.output.NullOutputFormat;
import org.apache.hadoop.mapreduce.security.TokenCache;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;

/**
 * Serves the driver's requests, one at a time, and says "done" after each. When
 * the driver goes, the running application is killed.
 */
public final class Submitter {
  private final Configuration base = new JobConf(new YarnConfiguration());
  private YarnClient yarn;
  private ApplicationId running;
  private Path staging;

  public static void main(String[] args) {
    try {
      new Submitter().serve(Driver.listen());
    } catch (Throwable failure) {
      say("error", failure);
    }
    System.exit(1);
  }

  private void serve(BlockingQueue<Map<String, String>> requests) throws Exception {
    Runtime.getRuntime().addShutdownHook(new Thread(this::kill));
    while (true) {
      Map<String, String> request = requests.take();
      switch (request.remove("kerf.request")) {
        case "connect":
          connect(request);
          break;
        case "capacity":
          Survey.capacity(base, yarn);
          break;
        case "blocks":
          Survey.blocks(base, request);
          break;
        case "hide":
          Path folder = new Path(request.get("folder"));
          folder.getFileSystem(base).setPermission(folder, new FsPermission((short) 0700));
          break;
        default:
          run(request);
      }
      say("done");
    }
  }

  private void connect(Map<String, String> settings) throws Exception {
    settings.forEach(base::set);
    base.set("mapreduce.framework.name", "yarn");
    base.set("mapreduce.jobhistory.address", ""); // or a client waits for that server once a job has ended
    logIn();
    // Finds out soon if YARN is not there: a client waits a quarter of an hour by default.
    Configuration hasty = new Configuration(base);
    hasty.setInt("yarn.resourcemanager.connect.max-wait.ms", 4000);
    hasty.setInt("yarn.resourcemanager.connect.retry-interval.ms", 1000);
    hasty.setInt("ipc.client.connect.timeout", 5000);
    hasty.setInt("ipc.client.connect.max.retries", 0);
    hasty.setInt("ipc.client.connect.max.retries.on.timeouts", 0);
    try (YarnClient client = yarnClient(hasty)) {
      client.getYarnClusterMetrics();
    }
    yarn = yarnClient(base);
  }

  /** Hadoop finds a ticket cache by itself, but not MIT Kerberos's other variables. */
  private void logIn() throws IOException {
    if (System.getenv("KRB5_CONFIG") != null) {
      System.getProperties().putIfAbsent("java.security.krb5.conf", System.getenv("KRB5_CONFIG"));
    }
    UserGroupInformation.setConfiguration(base);
    if (base.getRaw("kerf.keytab") != null) {
      UserGroupInformation.loginUserFromKeytab(base.getRaw("kerf.principal"), base.getRaw("kerf.keytab"));
    }
  }

  private static YarnClient yarnClient(Configuration conf) {
    YarnClient client = YarnClient.createYarnClient();
    client.init(conf);
    client.start();
    return client;
  }

  private void run(Map<String, String> settings) throws Exception {
    Job job = submit(settings);
    ApplicationReport report = new Follower(yarn, job, running).follow();
    synchronized (this) {
      running = null;
    }
    say("ended", report.getApplicationId(), report.getFinalApplicationStatus(), report.getDiagnostics());
  }

  /** Holds the lock, so that kill cannot miss an application that is on its way. */
  private synchronized Job submit(Map<String, String> settings) throws Exception {
    Configuration conf = new Configuration(base);
    settings.forEach(conf::set);
    conf.setInt("mapreduce.job.counters.max", conf.getInt("mapreduce.job.counters.max", 120) + conf.getInt("kerf.counters", 0));
    Job job = Job.getInstance(conf);
    job.setJar(conf.getRaw("kerf.jar"));
    for (Map.Entry<String, String> setting : settings.entrySet()) {
      if (setting.getKey().startsWith("kerf.cache.")) {
        cache(job, new Path(setting.getValue()));
      } else if (setting.getKey().startsWith("kerf.cluster.")) {
        TokenCache.obtainTokensForNamenodes(job.getCredentials(), new Path[] {new Path(setting.getValue())}, job.getConfiguration());
      }
    }
    job.setInputFormatClass(Bundles.class);
    job.setMapperClass(Tasks.MapTask.class);
    job.setMapOutputKeyClass(BytesWritable.class);
    job.setMapOutputValueClass(BytesWritable.class);
    job.setPartitionerClass(Tasks.ByPrefix.class);
    job.setReducerClass(Tasks.ReduceTask.class);
    job.setOutputFormatClass(NullOutputFormat.class);
    job.submit();
    JobID id = job.getJobID();
    running = ApplicationId.newInstance(Long.parseLong(id.getJtIdentifier()), id.getId());
    staging = new Path(job.getConfiguration().getRaw("mapreduce.job.dir"));
    return job;
  }

  /** Each host fetches the file once, and links it into its containers' folders by its name. */
  private static void cache(Job job, Path file) throws Exception {
    FileSystem fs = file.getFileSystem(job.getConfiguration());
    fs.setReplication(file, (short) job.getConfiguration().getInt(Job.SUBMIT_REPLICATION, Job.DEFAULT_SUBMIT_REPLICATION));
    String address = fs.makeQualified(file).toUri().toASCIIString();
    job.addCacheFile(new URI(address.replace(",", "%2C") + "#" + file.getName())); // Hadoop lists such files with commas
  }

  private synchronized void kill() {
    if (running == null) {
      return;
    }
    try {
      yarn.killApplication(running, "The kerf driver was stopped.");
      if (staging.getName().startsWith("job_")) {
        staging.getFileSystem(base).delete(staging, true);
      }
    } catch (Exception failure) {
      say("error", failure);
    }
  }
}
