<?xml version="1.0" encoding="UTF-8"?>
<!-- Kept to loopback, a Fast DDS participant often finds an older one only at that one's next
     announcement. They come 3 s apart after the first half second; this keeps them 0.1 s apart
     for 3 s, so that processes started together meet at once. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="quick_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <initialAnnouncements>
            <count>30</count>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
