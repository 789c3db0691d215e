from quat_attitude.ros.tf2_build import ensure_tf2_msgs

ensure_tf2_msgs()
