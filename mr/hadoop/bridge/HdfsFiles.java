package kerf;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.DataOutputBuffer;

/** The other half of files.go: a task's files, through Hadoop's own client and the job's tokens. */
final class HdfsFiles {
  private final Configuration conf;
  private final Map<String, Closeable> streams = new HashMap<>();
  private final byte[] buffer = new byte[1 << 20];
  private long opened;

  HdfsFiles(Configuration conf) {
    this.conf = conf;
  }

  /** For read, write and close, name is the handle that open or create answered. */
  void answer(String call, String name, long number, BytesWritable data, DataOutputBuffer answer) throws IOException {
    switch (call) {
      case "read":
        read((InputStream) streams.get(name), (int) Math.min(number, buffer.length), answer);
        return;
      case "write":
        ((OutputStream) streams.get(name)).write(data.getBytes(), 0, data.getLength());
        return;
      case "close":
        streams.remove(name).close();
        return;
      default:
        Path path = new Path(name);
        answer.write(answer(call, path.getFileSystem(conf), path, number, data).getBytes(StandardCharsets.UTF_8));
    }
  }

  private String answer(String call, FileSystem fs, Path path, long number, BytesWritable data) throws IOException {
    switch (call) {
      case "open":
        return keep(open(fs, path, number));
      case "create":
        return keep(fs.create(path, false));
      case "stat":
        return describe(fs.getFileStatus(path));
      case "list":
        if (!fs.getFileStatus(path).isDirectory()) {
          throw new IOException("not a directory");
        }
        return describe(fs.listStatus(path));
      case "mkdir":
        fs.mkdirs(path);
        return "";
      case "rename":
        ((DistributedFileSystem) fs).rename(path, new Path(Calls.text(data)), Options.Rename.OVERWRITE);
        return "";
      case "remove":
        fs.delete(path, true);
        return "";
      default:
        throw new IllegalStateException("no call is named " + call);
    }
  }

  private static InputStream open(FileSystem fs, Path path, long offset) throws IOException {
    FSDataInputStream file = fs.open(path);
    file.skip(offset); // unlike seek, it stops at the end of the file
    return file;
  }

  private void read(InputStream file, int wanted, DataOutputBuffer answer) throws IOException {
    int filled = 0;
    for (int count = 0; count >= 0 && filled < wanted; filled += Math.max(count, 0)) {
      count = file.read(buffer, filled, wanted - filled);
    }
    answer.write(buffer, 0, filled);
  }

  private String keep(Closeable stream) {
    String handle = Long.toString(++opened);
    streams.put(handle, stream);
    return handle;
  }

  /** A slash ends each entry, since no name has one. */
  private static String describe(FileStatus... entries) {
    StringBuilder text = new StringBuilder();
    for (FileStatus entry : entries) {
      text.append(entry.isDirectory()).append(' ').append(entry.getLen()).append(' ').append(entry.getModificationTime());
      text.append(' ').append(entry.getPath().getName()).append('/');
    }
    return text.toString();
  }
}
