package kerf;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/**
 * The line to the Go driver. Standard input carries its requests, each a set of
 * settings. When it ends, the driver has been interrupted or has died. Events go
 * to standard output, as lines of tab-separated fields that start with "kerf".
 */
final class Driver {
  private Driver() {}

  static BlockingQueue<Map<String, String>> listen() {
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

  static void say(Object... fields) {
    StringBuilder line = new StringBuilder("\nkerf");
    for (Object field : fields) {
      line.append('\t').append(String.valueOf(field).replaceAll("\\s+", " ").trim());
    }
    byte[] bytes = line.append('\n').toString().getBytes(StandardCharsets.UTF_8);
    System.out.write(bytes, 0, bytes.length);
    System.out.flush();
  }
}
