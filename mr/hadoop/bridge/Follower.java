package kerf;

import java.io.IOException;
import java.util.concurrent.TimeUnit;

import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskCompletionEvent;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.NodeReport;
import org.apache.hadoop.yarn.api.records.NodeState;
import org.apache.hadoop.yarn.api.records.YarnApplicationState;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.exceptions.YarnException;

/** Tells the driver how an application fares. It needs no history server. */
final class Follower {
  private static final long POLL_MILLISECONDS = 200;
  private static final long ATTEMPTS_POLL_MILLISECONDS = 1000;
  private static final long ASKING_NANOSECONDS = TimeUnit.SECONDS.toNanos(10);

  private final YarnClient yarn;
  private final Job job;
  private final ApplicationId id;
  private volatile YarnApplicationState state = YarnApplicationState.NEW;
  private long stateSince;

  Follower(YarnClient yarn, Job job, ApplicationId id) {
    this.yarn = yarn;
    this.job = job;
    this.id = id;
  }

  /** Returns the last report. */
  ApplicationReport follow() throws IOException, YarnException, InterruptedException {
    Thread attempts = new Thread(this::reportFailedAttempts);
    attempts.setDaemon(true);
    attempts.start();
    long patience = job.getConfiguration().getTimeDuration("kerf.patience", 40, TimeUnit.SECONDS);
    long lastServed = System.nanoTime();
    boolean explained = false;
    while (true) {
      ApplicationReport report = yarn.getApplicationReport(id);
      if (state != report.getYarnApplicationState()) {
        state = report.getYarnApplicationState();
        stateSince = System.nanoTime();
        explained = false;
      }
      if (hasEnded()) {
        return report;
      }
      if (!waitsForContainer(report)) {
        lastServed = System.nanoTime();
        explained = false;
      } else if (!explained && System.nanoTime() - lastServed > TimeUnit.SECONDS.toNanos(patience)) {
        explained = explainWait(report);
      }
      Driver.say("progress", id, state, report.getProgress());
      Thread.sleep(POLL_MILLISECONDS);
    }
  }

  private boolean hasEnded() {
    return state == YarnApplicationState.FINISHED || state == YarnApplicationState.FAILED || state == YarnApplicationState.KILLED;
  }

  private static int containers(ApplicationReport report) {
    return report.getApplicationResourceUsageReport().getNumUsedContainers();
  }

  /** In uber mode the master runs the tasks itself. */
  private boolean waitsForContainer(ApplicationReport report) {
    return containers(report) < (job.getConfiguration().getBoolean(MRJobConfig.JOB_UBERTASK_ENABLE, false) ? 1 : 2);
  }

  /** Has nothing to say while the master is starting, or has only just asked for containers. */
  private boolean explainWait(ApplicationReport report) throws IOException, YarnException {
    if (containers(report) <= 0) {
      Driver.say("no master", id, report.getQueue(), report.getDiagnostics());
      return true;
    }
    if (state != YarnApplicationState.RUNNING || System.nanoTime() - stateSince < ASKING_NANOSECONDS) {
      return false;
    }
    long mostFree = 0;
    for (NodeReport node : yarn.getNodeReports(NodeState.RUNNING)) {
      mostFree = Math.max(mostFree, node.getCapability().getMemorySize() - (node.getUsed() == null ? 0 : node.getUsed().getMemorySize()));
    }
    Driver.say("no container", id, report.getQueue(), mostFree);
    return true;
  }

  /** Only the master knows why YARN killed an attempt, and it forgets when it ends. */
  private void reportFailedAttempts() {
    try (Job asked = job) {
      for (int seen = 0; !hasEnded(); Thread.sleep(ATTEMPTS_POLL_MILLISECONDS)) {
        if (state != YarnApplicationState.RUNNING) {
          continue;
        }
        for (TaskCompletionEvent event : asked.getTaskCompletionEvents(seen, 1000)) {
          seen++;
          if (event.getStatus() == TaskCompletionEvent.Status.FAILED || event.getStatus() == TaskCompletionEvent.Status.TIPFAILED) {
            Driver.say("attempt failed", id, event.getTaskAttemptId(), String.join(" ", asked.getTaskDiagnostics(event.getTaskAttemptId())));
          }
        }
      }
    } catch (IOException | InterruptedException | RuntimeException unreachable) {
      // The job's outcome does not depend on this.
    }
  }
}
