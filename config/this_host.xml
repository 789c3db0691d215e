<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS's profile in demo.launch.py. A discovery range of LOCALHOST stops a node from calling
     other hosts, but it still answers one that lists this host in ROS_STATIC_PEERS. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="this_host" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <ignoreParticipantFlags>FILTER_DIFFERENT_HOST</ignoreParticipantFlags>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
