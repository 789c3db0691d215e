"""An attitude node with a driver before it and listeners behind it."""

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, QuaternionStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu, MagneticField
from std_srvs.srv import Trigger
from support.graph import DEEP, LATCHED
from support.messages import EPOCH_NS, field, imu
from tf2_msgs.msg import TFMessage

STEP_NS = 10_000_000
BEST_EFFORT = QoSProfile(depth=DEEP, reliability=ReliabilityPolicy.BEST_EFFORT)
IN_FLIGHT = 100  # samples; best effort may lose a longer burst on a loaded machine


def announce(graph, links):
    graph.publisher(TFMessage, '/tf_static', LATCHED).publish(TFMessage(transforms=links))


class Rig:
    """The driver is best effort and the listeners are reliable, as on most robots."""

    def __init__(
        self,
        graph,
        *arguments,
        namespace='',
        name='attitude',
        tf_topic='/tf',
        driver_qos=BEST_EFFORT,
        inputs=None,
        **parameters,
    ):
        self.graph = graph
        self.name = f'{namespace}/{name}'
        self.stamp_ns = EPOCH_NS  # of the next sample
        self.driver = graph.publisher(Imu, f'{namespace}/imu/data_raw', driver_qos)
        self.compass = graph.publisher(MagneticField, f'{namespace}/imu/mag', BEST_EFFORT)
        self.inputs = {
            topic: graph.publisher(kind, f'{namespace}/{topic}', BEST_EFFORT)
            for topic, kind in (inputs or {}).items()
        }
        self.sent = 0  # samples, by `publish`
        self.data = graph.listen(Imu, f'{namespace}/imu/data')
        self.orientations = graph.listen(QuaternionStamped, f'{namespace}/attitude/orientation')
        self.poses = graph.listen(PoseStamped, f'{namespace}/imu/pose')
        self._tf = graph.listen(TFMessage, tf_topic)
        self._diagnostics = graph.listen(DiagnosticArray, '/diagnostics')
        names = (
            '-r',
            f'__ns:={namespace or "/"}',
            '-r',
            f'__node:={name}',
            '-r',
            f'/tf:={tf_topic}',
        )
        parameters = {'mount_wait': 0.0} | parameters  # but for its own tests, it only costs time
        self.process = graph.start('attitude_node', *names, *arguments, **parameters)
        topics = ('imu/data_raw', 'imu/mag', 'imu/data', 'attitude/orientation', 'imu/pose')
        topics += tuple(self.inputs)
        graph.connect(self.name, tf_topic, *(f'{namespace}/{topic}' for topic in topics))

    @property
    def transforms(self):
        return [transform for message in self._tf for transform in message.transforms]

    def publish(self, gyr=(0, 0, 0), acc=None, mag=None, frame_id='imu_link'):
        """Send the next sample without waiting."""
        if mag is not None:
            self.compass.publish(field(self.stamp_ns, mag))
        self.driver.publish(imu(self.stamp_ns, gyr, acc, frame_id))
        self.stamp_ns += STEP_NS
        self.sent += 1

    def feed(self, count=1, **readings):
        """Send like samples, wait for their outputs, and return the last imu/data."""
        for start in range(0, count, IN_FLIGHT):
            burst = min(IN_FLIGHT, count - start)
            expected = len(self.data) + burst
            for _ in range(burst):
                self.publish(**readings)
            for received in (self.data, self.orientations, self.poses):
                self.graph.wait_for_count(received, expected)
        return self.data[-1]

    def transform(self):
        """Wait for the transform of the last imu/data, and return it."""
        stamp = self.data[-1].header.stamp
        return self.graph.wait(
            lambda: next((one for one in self.transforms if one.header.stamp == stamp), None),
            'a transform',
        )

    def feed_until(self, condition, what, **readings):
        """Keep the samples coming until `condition` gives something true, and return that."""
        return self.graph.wait(lambda: self.feed(**readings) and condition(), what)

    def start_once_placed(self, base):
        """Feed until /tf_static has made this frame the base, and then start afresh."""
        self.feed_until(lambda: self.transform().child_frame_id == base, 'the static links')
        assert self.graph.call(Trigger, f'{self.name}/reset').success

    def status(self):
        """The latest diagnostics, with a dict for the values; None before the first."""
        for array in reversed(self._diagnostics):
            if array.status[0].name.startswith(f'{self.name[1:]}:'):
                return Status(array)
        return None

    def wait_for_status(self, condition, what):
        return self.graph.wait(
            lambda: (status := self.status()) and condition(status) and status, what
        )

    def settled_status(self):
        """The first diagnostics that have seen every sample which gave an output."""
        count = str(len(self.data))
        return self.wait_for_status(lambda one: one.values['accepted'] == count, 'the diagnostics')

    def set(self, **values):
        return self.graph.set_parameters(self.name, **values)


class Status:
    def __init__(self, array):
        (status,) = array.status
        self.stamp = array.header.stamp
        self.level, self.message = status.level, status.message
        self.values = {pair.key: pair.value for pair in status.values}
