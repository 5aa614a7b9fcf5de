package kerf;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.lib.output.NullOutputFormat;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.NodeReport;
import org.apache.hadoop.yarn.api.records.NodeState;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.api.records.YarnApplicationState;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;

/**
 * Submits the driver's jobs, one at a time. Standard input carries sets of
 * settings: the user's, and then one for each job. When it ends, the driver has
 * been interrupted or has died, and the running application is killed. Events go
 * to standard output, as lines of tab-separated fields that start with "kerf".
 */
public final class Submitter {
  private static final long POLL_MILLISECONDS = 200;

  private final Configuration base = new JobConf(new YarnConfiguration());
  private YarnClient yarn;
  private ApplicationId running;
  private Path staging;

  public static void main(String[] args) {
    try {
      new Submitter().serve(listen());
    } catch (Throwable failure) {
      say("error", failure);
    }
    System.exit(1);
  }

  private void serve(BlockingQueue<Map<String, String>> requests) throws Exception {
    requests.take().forEach(base::set);
    base.set("mapreduce.framework.name", "yarn");
    describeCluster();
    yarn = connect(base);
    Runtime.getRuntime().addShutdownHook(new Thread(this::kill));
    say("ready");
    while (true) {
      follow(submit(requests.take()));
    }
  }

  private static BlockingQueue<Map<String, String>> listen() {
    BlockingQueue<Map<String, String>> requests = new LinkedBlockingQueue<>();
    DataInputStream in = new DataInputStream(new BufferedInputStream(System.in));
    new Thread(() -> {
      try {
        while (true) {
          Map<String, String> settings = new LinkedHashMap<>();
          for (int count = in.readInt(); count > 0; count--) {
            settings.put(readText(in), readText(in));
          }
          requests.add(settings);
        }
      } catch (IOException end) {
        System.exit(0);
      }
    }).start();
    return requests;
  }

  private static String readText(DataInputStream in) throws IOException {
    byte[] text = new byte[in.readInt()];
    in.readFully(text);
    return new String(text, StandardCharsets.UTF_8);
  }

  private static void say(Object... fields) {
    StringBuilder line = new StringBuilder("\nkerf");
    for (Object field : fields) {
      line.append('\t').append(String.valueOf(field).replaceAll("\\s+", " ").trim());
    }
    byte[] bytes = line.append('\n').toString().getBytes(StandardCharsets.UTF_8);
    System.out.write(bytes, 0, bytes.length);
    System.out.flush();
  }

  private static YarnClient connect(Configuration conf) {
    YarnClient client = YarnClient.createYarnClient();
    client.init(conf);
    client.start();
    return client;
  }

  /** Also finds out soon if YARN is not there: a client waits a quarter of an hour by default. */
  private void describeCluster() throws Exception {
    Configuration hasty = new Configuration(base);
    hasty.setInt("yarn.resourcemanager.connect.max-wait.ms", 4000);
    hasty.setInt("yarn.resourcemanager.connect.retry-interval.ms", 1000);
    hasty.setInt("ipc.client.connect.timeout", 5000);
    hasty.setInt("ipc.client.connect.max.retries", 0);
    hasty.setInt("ipc.client.connect.max.retries.on.timeouts", 0);
    try (YarnClient client = connect(hasty)) {
      Resource largest = client.createApplication().getNewApplicationResponse().getMaximumResourceCapability();
      say("largest", largest.getMemorySize(), largest.getVirtualCores());
      for (NodeReport node : client.getNodeReports(NodeState.RUNNING)) {
        say("node", node.getCapability().getMemorySize(), node.getCapability().getVirtualCores());
      }
    }
  }

  /** Holds the lock, so that kill cannot miss an application that is on its way. */
  private synchronized ApplicationId submit(Map<String, String> settings) throws Exception {
    Configuration conf = new Configuration(base);
    settings.forEach(conf::set);
    Job job = Job.getInstance(conf);
    job.setJar(conf.getRaw("kerf.jar"));
    job.addCacheFile(programAddress(conf));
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
    staging = new Path(job.getJobFile()).getParent();
    job.close();
    return running;
  }

  private static URI programAddress(Configuration conf) throws Exception {
    Path program = new Path(conf.getRaw("kerf.program"));
    String address = program.getFileSystem(conf).makeQualified(program).toUri().toASCIIString();
    return new URI(address.replace(",", "%2C") + "#" + Child.PROGRAM); // Hadoop lists such files with commas
  }

  /** Asks only the ResourceManager, so that no history server is needed. */
  private void follow(ApplicationId id) throws Exception {
    while (true) {
      ApplicationReport report = yarn.getApplicationReport(id);
      YarnApplicationState state = report.getYarnApplicationState();
      if (state == YarnApplicationState.FINISHED || state == YarnApplicationState.FAILED || state == YarnApplicationState.KILLED) {
        synchronized (this) {
          running = null;
        }
        say("ended", id, report.getFinalApplicationStatus(), report.getDiagnostics());
        return;
      }
      say("progress", id, state, report.getProgress());
      Thread.sleep(POLL_MILLISECONDS);
    }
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
