package kerf;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.concurrent.TimeUnit;

import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.TaskAttemptContext;

/** Runs the Go program for one attempt. No shell is involved. */
final class Child {
  private static final String PROGRAM = "kerf-task";
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int REPORT_CHARACTERS = 2000;

  private Child() {}

  static void run(TaskAttemptContext context, String phase, int bundle, Calls calls) throws IOException, InterruptedException {
    File scratch = new File(context.getTaskAttemptID().toString()).getAbsoluteFile();
    File log = new File(scratch, "stderr");
    Process process = null;
    try {
      process = command(context, phase, bundle, scratch).redirectError(log).start();
      calls.serve(
          new DataInputStream(new BufferedInputStream(process.getInputStream(), BUFFER_BYTES)),
          new DataOutputStream(new BufferedOutputStream(process.getOutputStream(), BUFFER_BYTES)));
      if (process.waitFor() != 0) {
        throw new IOException("the program failed after its work");
      }
    } catch (IOException failure) {
      String reason = failure.toString();
      if (process != null && process.waitFor(5, TimeUnit.SECONDS)) {
        reason = lastWords(process.exitValue(), log);
      }
      throw report(context, new IOException(reason, failure));
    } finally {
      if (process != null) {
        process.destroyForcibly();
        Files.copy(log.toPath(), System.err);
      }
    }
  }

  /** A job that opens HDFS by itself finds it through the job's own configuration, whatever the node has. */
  private static ProcessBuilder command(TaskAttemptContext context, String phase, int bundle, File scratch) throws IOException {
    Files.createDirectories(scratch.toPath());
    try (OutputStream site = Files.newOutputStream(new File(scratch, "core-site.xml").toPath())) {
      context.getConfiguration().writeXml(site);
    }
    ProcessBuilder command = new ProcessBuilder(new File(PROGRAM).getAbsolutePath());
    command.environment().put("KERF_TASK", phase + " " + bundle + " " + context.getTaskAttemptID());
    command.environment().put("HADOOP_CONF_DIR", scratch.getPath());
    command.environment().put("HADOOP_USER_NAME", context.getUser());
    command.environment().put("TMPDIR", scratch.getPath());
    return command;
  }

  private static String lastWords(int status, File log) throws IOException {
    String text = new String(Files.readAllBytes(log.toPath()), StandardCharsets.UTF_8).trim();
    int marker = text.lastIndexOf("kerf task: ");
    if (marker >= 0) {
      return text.substring(marker + "kerf task: ".length());
    }
    String hint = status == 137 ? " It was killed, as happens when memory runs out. " : " ";
    return "the task's process ended with status " + status + "." + hint + text.substring(0, Math.min(text.length(), REPORT_CHARACTERS));
  }

  /** Leaves the reason where the driver looks: without a history server, Hadoop forgets it. */
  private static IOException report(TaskAttemptContext context, IOException failure) {
    Path file = new Path(context.getConfiguration().getRaw("kerf.dir") + "/errors/" + context.getTaskAttemptID());
    try (OutputStream out = file.getFileSystem(context.getConfiguration()).create(file)) {
      out.write(failure.getMessage().getBytes(StandardCharsets.UTF_8));
    } catch (IOException unreported) {
      failure.addSuppressed(unreported);
    }
    return failure;
  }
}
