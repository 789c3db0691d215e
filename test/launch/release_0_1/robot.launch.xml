<?xml version="1.0"?>
<!-- Written for release 0.1.0, like the parameter files beside it. Do not bring them up to date. -->
<launch>
  <arg name="platform" default="four_wheel_skid"/>
  <let name="folder" value="$(dirname)"/>

  <include file="$(find-pkg-share quat_attitude)/launch/attitude.launch.py">
    <arg name="params_file" value="$(var folder)/dump.yaml"/>
  </include>

  <include file="$(find-pkg-share quat_attitude)/launch/attitude.launch.py">
    <arg name="namespace" value="front"/>
    <arg name="name" value="ahrs"/>
    <arg name="params_file" value="$(var folder)/attitude.yaml"/>
    <arg name="imu_topic" value="/bench/driver/imu"/>
    <arg name="mag_topic" value="/bench/driver/mag"/>
    <arg name="use_sim_time" value="false"/>
    <arg name="converter" value="true"/>
    <arg name="rviz" value="false"/>
  </include>

  <include file="$(find-pkg-share quat_attitude)/launch/demo.launch.py">
    <arg name="namespace" value="bench"/>
    <arg name="name" value="attitude"/>
    <arg name="params_file" value="$(var folder)/demo.yaml"/>
  </include>
</launch>
