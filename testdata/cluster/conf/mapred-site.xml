<?xml version="1.0"?>
<configuration>
  <property><name>mapreduce.framework.name</name><value>yarn</value></property>
  <property><name>mapreduce.application.classpath</name><value>@JARS@/*</value></property>
  <property><name>mapreduce.admin.map.child.java.opts</name><value>@@DIR@/conf/jvm.options</value></property>
  <property><name>mapreduce.admin.reduce.child.java.opts</name><value>@@DIR@/conf/jvm.options</value></property>
  <property><name>mapreduce.client.submit.file.replication</name><value>2</value></property>
  <property><name>yarn.app.mapreduce.am.admin-command-opts</name><value>@@DIR@/conf/jvm.options</value></property>
  <property><name>yarn.app.mapreduce.am.command-opts</name><value>-Xmx512m</value></property>
  <property><name>yarn.app.mapreduce.am.resource.mb</name><value>1024</value></property>
  <property><name>yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms</name><value>100</value></property>
</configuration>
