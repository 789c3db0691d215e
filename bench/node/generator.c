/* The load generator: publishes bursts of samples on time, and notes when the outputs come back.
 *
 * With the argument "magnetometer" it has imu/mag too, and with "odometry" attitude/velocity.
 * A second argument is the number of further outputs that it reads; /tf may then be slower.
 * It is C so that it costs little and adds little to the latency. load.py drives it through pipes:
 *   stdin   a Burst, then its Samples; the end of the input ends the program
 *   stdout  a Report, then an Event for each sample sent, then one for each imu/data received
 */
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>

#include <geometry_msgs/msg/pose_stamped.h>
#include <geometry_msgs/msg/quaternion_stamped.h>
#include <nav_msgs/msg/odometry.h>
#include <nav_msgs/msg/path.h>
#include <sensor_msgs/msg/magnetic_field.h>
#include <visualization_msgs/msg/marker_array.h>

#include "ros.h"

#define SECOND 1000000000LL /* ns */
#define POLL 1000000LL      /* ns between looks at whether a burst's outputs are all in */
#define DEPTH 5000          /* messages: so deep that a loss is never the generator's own */

typedef struct {
  int64_t samples, period_ns;
  int64_t expected;    /* the burst is over when so many of each output have come ... */
  int64_t patience_ns; /* ... or when none has come for so long */
} Burst;

typedef struct {
  int64_t stamp_ns;
  geometry_msgs__msg__Vector3 gyr, acc, mag, velocity; /* a NaN field or velocity is not sent */
} Sample;

typedef struct {
  int64_t outputs, transforms;
} Report;

typedef struct {
  int64_t stamp_ns, clock_ns;
} Event;

enum { IMU, TF, FURTHER, OUTPUTS = FURTHER + 6 };
static rcl_subscription_t outputs[OUTPUTS];
static int subscribed = FURTHER;
static rcl_publisher_t imu_out, side_out; /* the latter for the field or the odometry */
static atomic_bool running = true;

/* What the receiving thread has seen of the present burst. */
static struct {
  pthread_mutex_t lock;
  Report report;
  Event *events;
  int64_t capacity, last_ns;
} seen = {.lock = PTHREAD_MUTEX_INITIALIZER};

static int64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * SECOND + time.tv_nsec;
}

static void sleep_until(int64_t clock_ns) {
  struct timespec time = {clock_ns / SECOND, clock_ns % SECOND};
  if (clock_ns > now()) clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

static void *receive(void *unused) {
  sensor_msgs__msg__Imu *imu = sensor_msgs__msg__Imu__create();
  tf2_msgs__msg__TFMessage *tf = tf2_msgs__msg__TFMessage__create();
  rcl_wait_set_t set = make_wait_set(subscribed);
  rcl_serialized_message_t bytes = rmw_get_zero_initialized_serialized_message();
  rcl_allocator_t allocator = rcl_get_default_allocator();
  CHECK(rmw_serialized_message_init(&bytes, 1 << 16, &allocator));
  while (running) {
    wait_for_any(&set, outputs);
    pthread_mutex_lock(&seen.lock);
    while (take(&outputs[IMU], imu)) {
      seen.last_ns = now();
      if (seen.report.outputs == seen.capacity) continue;
      int64_t stamp_ns = imu->header.stamp.sec * SECOND + imu->header.stamp.nanosec;
      seen.events[seen.report.outputs++] = (Event){stamp_ns, seen.last_ns};
    }
    while (take(&outputs[TF], tf)) seen.report.transforms++;
    pthread_mutex_unlock(&seen.lock);
    for (int i = FURTHER; i < subscribed; i++) {
      while (rcl_take_serialized_message(&outputs[i], &bytes, NULL, NULL) == RCL_RET_OK) continue;
    }
  }
  return unused;
}

static void begin_burst(const Burst *burst) {
  pthread_mutex_lock(&seen.lock);
  seen.report = (Report){0, 0};
  seen.capacity = burst->samples;
  seen.events = realloc(seen.events, burst->samples * sizeof(Event));
  pthread_mutex_unlock(&seen.lock);
}

static void end_burst(const Burst *burst, const Event *sent) {
  int64_t end_ns = now();
  for (bool over = false; !over;) {
    sleep_until(now() + POLL);
    pthread_mutex_lock(&seen.lock);
    int64_t quiet_ns = now() - (seen.last_ns > end_ns ? seen.last_ns : end_ns);
    over = quiet_ns > burst->patience_ns ||
           (seen.report.outputs >= burst->expected &&
            (subscribed > FURTHER || seen.report.transforms >= burst->expected));
    if (over) {
      fwrite(&seen.report, sizeof(Report), 1, stdout);
      fwrite(sent, sizeof(Event), burst->samples, stdout);
      fwrite(seen.events, sizeof(Event), seen.report.outputs, stdout);
      fflush(stdout);
    }
    pthread_mutex_unlock(&seen.lock);
  }
}

static void send_burst(const Burst *burst, const Sample *samples, Event *sent) {
  sensor_msgs__msg__Imu *imu = sensor_msgs__msg__Imu__create();
  rosidl_runtime_c__String__assign(&imu->header.frame_id, "imu_link");
  nav_msgs__msg__Odometry *odometry = nav_msgs__msg__Odometry__create();
  rosidl_runtime_c__String__assign(&odometry->header.frame_id, "odom");
  rosidl_runtime_c__String__assign(&odometry->child_frame_id, "imu_link");
  int64_t start_ns = now();
  for (int64_t i = 0; i < burst->samples; i++) {
    const Sample *sample = &samples[i];
    imu->header.stamp.sec = sample->stamp_ns / SECOND;
    imu->header.stamp.nanosec = sample->stamp_ns % SECOND;
    imu->angular_velocity = sample->gyr;
    imu->linear_acceleration = sample->acc;
    sleep_until(start_ns + i * burst->period_ns);
    if (!isnan(sample->mag.x)) {
      sensor_msgs__msg__MagneticField mag = {.header = imu->header, .magnetic_field = sample->mag};
      CHECK(rcl_publish(&side_out, &mag, NULL));
    }
    if (!isnan(sample->velocity.x)) {
      odometry->header.stamp = imu->header.stamp;
      odometry->twist.twist.linear = sample->velocity;
      CHECK(rcl_publish(&side_out, odometry, NULL));
    }
    sent[i] = (Event){sample->stamp_ns, now()};
    CHECK(rcl_publish(&imu_out, imu, NULL));
  }
  nav_msgs__msg__Odometry__destroy(odometry);
  sensor_msgs__msg__Imu__destroy(imu);
}

int main(int argc, char **argv) {
  const char *side = argc > 1 ? argv[1] : "";
  start_node("load_generator");
  imu_out = advertise(TYPE(sensor_msgs, Imu), "imu/data_raw", BEST_EFFORT, DEPTH);
  side_out = rcl_get_zero_initialized_publisher();
  if (!strcmp(side, "magnetometer")) {
    side_out = advertise(TYPE(sensor_msgs, MagneticField), "imu/mag", BEST_EFFORT, DEPTH);
  } else if (!strcmp(side, "odometry")) {
    side_out = advertise(TYPE(nav_msgs, Odometry), "attitude/velocity", BEST_EFFORT, DEPTH);
  }
  outputs[IMU] = subscribe(TYPE(sensor_msgs, Imu), "imu/data", RELIABLE, DEPTH);
  outputs[TF] = subscribe(TYPE(tf2_msgs, TFMessage), "/tf", RELIABLE, DEPTH);
  const struct {
    const rosidl_message_type_support_t *type;
    const char *topic;
  } further[OUTPUTS - FURTHER] = {
      {TYPE(nav_msgs, Odometry), "attitude/odometry"},
      {TYPE(nav_msgs, Path), "attitude/path"},
      {TYPE(sensor_msgs, Imu), "imu/data_base"},
      {TYPE(geometry_msgs, QuaternionStamped), "attitude/orientation"},
      {TYPE(geometry_msgs, PoseStamped), "imu/pose"},
      {TYPE(visualization_msgs, MarkerArray), "attitude/markers"},
  };
  for (int i = 0; argc > 2 && i < atoi(argv[2]) && subscribed < OUTPUTS; i++) {
    outputs[subscribed++] = subscribe(further[i].type, further[i].topic, RELIABLE, DEPTH);
  }
  pthread_t receiver;
  pthread_create(&receiver, NULL, receive, NULL);

  Burst burst;
  while (fread(&burst, sizeof burst, 1, stdin) == 1) {
    Sample *samples = calloc(burst.samples, sizeof(Sample));
    Event *sent = calloc(burst.samples, sizeof(Event));
    if (fread(samples, sizeof(Sample), burst.samples, stdin) != (size_t)burst.samples) break;
    begin_burst(&burst);
    send_burst(&burst, samples, sent);
    end_burst(&burst, sent);
    free(samples);
    free(sent);
  }

  running = false;
  pthread_join(receiver, NULL);
  for (int i = 0; i < subscribed; i++) CHECK(rcl_subscription_fini(&outputs[i], &node));
  CHECK(rcl_publisher_fini(&imu_out, &node));
  CHECK(rcl_publisher_fini(&side_out, &node));
  stop_node();
}
