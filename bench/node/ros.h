/* What the load generator and the C relay share: a node on rcl and its endpoints. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include <rcl/error_handling.h>
#include <rcl/rcl.h>
#include <rosidl_runtime_c/string_functions.h>
#include <sensor_msgs/msg/imu.h>
#include <tf2_msgs/msg/tf_message.h>

#define TYPE(package, name) ROSIDL_GET_MSG_TYPE_SUPPORT(package, msg, name)
#define BEST_EFFORT RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT
#define RELIABLE RMW_QOS_POLICY_RELIABILITY_RELIABLE

#define CHECK(call)                                                      \
  do {                                                                   \
    if ((call) != RCL_RET_OK) {                                          \
      fprintf(stderr, "%s: %s\n", #call, rcl_get_error_string().str);    \
      _Exit(EXIT_FAILURE);                                               \
    }                                                                    \
  } while (0)

static rcl_context_t context;
static rcl_node_t node;

static void start_node(const char *name) {
  rcl_init_options_t init_options = rcl_get_zero_initialized_init_options();
  rcl_node_options_t node_options = rcl_node_get_default_options();
  node_options.enable_rosout = false;
  context = rcl_get_zero_initialized_context();
  node = rcl_get_zero_initialized_node();
  CHECK(rcl_init_options_init(&init_options, rcl_get_default_allocator()));
  CHECK(rcl_init(0, NULL, &init_options, &context));
  CHECK(rcl_node_init(&node, name, "", &context, &node_options));
}

/* Leaving in order releases the shared memory that DDS holds. */
static void stop_node(void) {
  CHECK(rcl_node_fini(&node));
  CHECK(rcl_shutdown(&context));
}

static rcl_publisher_t advertise(const rosidl_message_type_support_t *type, const char *topic,
                                 rmw_qos_reliability_policy_t reliability, size_t depth) {
  rcl_publisher_t publisher = rcl_get_zero_initialized_publisher();
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  options.qos.reliability = reliability;
  options.qos.depth = depth;
  CHECK(rcl_publisher_init(&publisher, &node, type, topic, &options));
  return publisher;
}

static rcl_subscription_t subscribe(const rosidl_message_type_support_t *type, const char *topic,
                                    rmw_qos_reliability_policy_t reliability, size_t depth) {
  rcl_subscription_t subscription = rcl_get_zero_initialized_subscription();
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  options.qos.reliability = reliability;
  options.qos.depth = depth;
  CHECK(rcl_subscription_init(&subscription, &node, type, topic, &options));
  return subscription;
}

static rcl_wait_set_t make_wait_set(size_t subscriptions) {
  rcl_wait_set_t set = rcl_get_zero_initialized_wait_set();
  CHECK(rcl_wait_set_init(&set, subscriptions, 0, 0, 0, 0, 0, &context,
                          rcl_get_default_allocator()));
  return set;
}

/* Sleep until one of the subscriptions has a message, or for long enough to notice a stop. */
static void wait_for_any(rcl_wait_set_t *set, const rcl_subscription_t *subscriptions) {
  CHECK(rcl_wait_set_clear(set));
  for (size_t i = 0; i < set->size_of_subscriptions; i++) {
    CHECK(rcl_wait_set_add_subscription(set, &subscriptions[i], NULL));
  }
  rcl_ret_t waited = rcl_wait(set, RCL_MS_TO_NS(500));
  if (waited != RCL_RET_TIMEOUT) CHECK(waited);
}

static bool take(const rcl_subscription_t *subscription, void *message) {
  return rcl_take(subscription, message, NULL, NULL) == RCL_RET_OK;
}
