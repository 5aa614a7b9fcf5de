<?xml version="1.0"?>
<configuration>
  <property><name>fs.defaultFS</name><value>hdfs://pair</value></property>
  <property><name>hadoop.tmp.dir</name><value>@DIR@/data</value></property>
  <property><name>hadoop.security.authentication</name><value>kerberos</value></property>
  <property><name>hadoop.security.auth_to_local</name><value>RULE:[2:$1] DEFAULT</value></property>
  <property><name>hadoop.rpc.protection</name><value>privacy</value></property>
  <property><name>ipc.client.connect.retry.interval</name><value>300</value></property>
  <property><name>ipc.client.connect.max.retries</name><value>50</value></property>
</configuration>
