/* The floor: an Imu in, an Imu and a transform out, with no maths and no executor. */
#include <signal.h>

#include <geometry_msgs/msg/transform_stamped.h>

#include "ros.h"

static volatile sig_atomic_t running = 1;

static void on_interrupt(int signal_number) {
  (void)signal_number;
  running = 0;
}

int main(int argc, char **argv) {
  if (argc != 2) return fputs("usage: relay QUEUE_DEPTH\n", stderr), EXIT_FAILURE;
  size_t depth = strtoul(argv[1], NULL, 10);
  signal(SIGINT, on_interrupt);
  start_node("c_relay");
  rcl_publisher_t imu_out = advertise(TYPE(sensor_msgs, Imu), "imu/data", RELIABLE, depth);
  rcl_publisher_t tf_out = advertise(TYPE(tf2_msgs, TFMessage), "/tf", RELIABLE, depth);
  rcl_subscription_t input = subscribe(TYPE(sensor_msgs, Imu), "imu/data_raw", BEST_EFFORT, depth);
  rcl_wait_set_t set = make_wait_set(1);

  sensor_msgs__msg__Imu *imu = sensor_msgs__msg__Imu__create();
  tf2_msgs__msg__TFMessage *tf = tf2_msgs__msg__TFMessage__create();
  geometry_msgs__msg__TransformStamped__Sequence__init(&tf->transforms, 1);
  geometry_msgs__msg__TransformStamped *link = &tf->transforms.data[0];
  rosidl_runtime_c__String__assign(&link->header.frame_id, "odom");
  rosidl_runtime_c__String__assign(&link->child_frame_id, "imu_link");

  while (running) {
    wait_for_any(&set, &input);
    while (take(&input, imu)) {
      link->header.stamp = imu->header.stamp;
      link->transform.rotation = imu->orientation;
      CHECK(rcl_publish(&imu_out, imu, NULL));
      CHECK(rcl_publish(&tf_out, tf, NULL));
    }
  }
  CHECK(rcl_subscription_fini(&input, &node));
  CHECK(rcl_publisher_fini(&imu_out, &node));
  CHECK(rcl_publisher_fini(&tf_out, &node));
  stop_node();
}
