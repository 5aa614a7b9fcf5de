package kerf;

import java.io.IOException;
import java.util.Map;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.BlockLocation;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.yarn.api.records.NodeReport;
import org.apache.hadoop.yarn.api.records.NodeState;
import org.apache.hadoop.yarn.api.records.QueueInfo;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;

/** Tells the driver what the cluster has. capacity.go and bundles.go draw the conclusions. */
final class Survey {
  private Survey() {}

  static void capacity(Configuration conf, YarnClient yarn) throws IOException, YarnException {
    Resource largest = yarn.createApplication().getNewApplicationResponse().getMaximumResourceCapability();
    Driver.say("largest", largest.getMemorySize(), largest.getVirtualCores());
    Driver.say("step", conf.get(YarnConfiguration.RM_SCHEDULER_MINIMUM_ALLOCATION_MB));
    Driver.say("master", conf.getInt(MRJobConfig.MR_AM_VMEM_MB, MRJobConfig.DEFAULT_MR_AM_VMEM_MB), conf.getInt(MRJobConfig.MR_AM_CPU_VCORES, 1));
    if (conf.getBoolean(YarnConfiguration.NM_VMEM_CHECK_ENABLED, true)) {
      Driver.say("virtual", conf.get(YarnConfiguration.NM_VMEM_PMEM_RATIO));
    }
    for (NodeReport node : yarn.getNodeReports(NodeState.RUNNING)) {
      Driver.say("node", node.getCapability().getMemorySize(), node.getCapability().getVirtualCores());
    }
    for (NodeReport node : yarn.getNodeReports(NodeState.UNHEALTHY)) {
      Driver.say("unhealthy", node.getNodeId().getHost(), node.getHealthReport());
    }
    try {
      QueueInfo queue = yarn.getQueueInfo(conf.get(MRJobConfig.QUEUE_NAME));
      if (queue != null) {
        Driver.say("queue", queue.getQueueName(), queue.getMaximumCapacity());
      }
    } catch (YarnException hidden) {
      // A user may be allowed to submit to a queue and not to look at it.
    }
  }

  /** files maps a number of the driver's to a path. */
  static void blocks(Configuration conf, Map<String, String> files) {
    files.forEach((number, name) -> {
      try {
        Path path = new Path(name);
        for (BlockLocation block : path.getFileSystem(conf).getFileBlockLocations(path, 0, Long.MAX_VALUE)) {
          Driver.say("block", number, block.getOffset() + block.getLength(), String.join(",", block.getHosts()));
        }
      } catch (IOException | IllegalArgumentException unreadable) {
        // The task that reads the file will say what is wrong with it.
      }
    });
  }
}
