<?xml version="1.0"?>
<configuration>
  <property><name>fs.defaultFS</name><value>hdfs://127.0.0.1:8020</value></property>
  <property><name>hadoop.tmp.dir</name><value>@DIR@/data</value></property>
  <property><name>ipc.client.connect.retry.interval</name><value>300</value></property>
  <property><name>ipc.client.connect.max.retries</name><value>50</value></property>
</configuration>
