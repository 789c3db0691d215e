"""A probe that runs nodes as real processes, and talks to them in plain rclpy."""

import time
from contextlib import ExitStack

import rclpy
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile

from quat_attitude.ros.demo.processes import ChildProcess, node_command
from quat_attitude.ros.transport.route import Polled

TIMEOUT = 40.0  # s; only a failing test waits this long
ASK_AGAIN = 5.0  # s without a service's reply
REPLY_DROPPED = 'failed to send response'  # rclpy's warning
DEEP = 5000  # messages, so that the probe itself loses none
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Graph(ExitStack):
    """Messages are collected whenever the test waits, so nothing changes behind its back."""

    def __init__(self, context):
        super().__init__()
        self.node = rclpy.create_node('probe', context=context)
        self.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self.callback(self._executor.shutdown)
        self._inboxes = []
        self._processes = []

    def start(self, executable, *arguments, **parameters):
        command = node_command(executable, *arguments, **parameters)
        self._processes.append(self.enter_context(ChildProcess(command)))
        return self._processes[-1]

    def publisher(self, kind, topic, qos=DEEP):
        return self.node.create_publisher(kind, topic, qos)

    def listen(self, kind, topic, qos=DEEP):
        """Subscribe, reliably by default, and return the list that the messages will go to."""
        received = []
        subscription = self.node.create_subscription(
            kind, topic, received.append, qos, callback_group=Polled()
        )
        self._inboxes.append(subscription)
        return received

    def connect(self, node_name, *topics):
        """Wait until a node and the probe have matched each other on these topics.

        Discovery is in order, so a node that answers a new client knows the older endpoints too.
        """
        self.call(GetParameters, f'{node_name}/get_parameters')
        for publisher in self.node.publishers:
            if publisher.topic in topics:
                self.wait(publisher.get_subscription_count, f'a subscriber of {publisher.topic}')
        for topic in {one.topic for one in self._inboxes}.intersection(topics):
            self.wait(lambda topic=topic: self._has_publisher(topic), f'a publisher of {topic}')

    def wait(self, condition, what):
        """Collect messages until `condition` gives something true, and return that."""
        deadline = time.monotonic() + TIMEOUT
        while True:
            self._collect()
            if result := condition():
                return result
            if time.monotonic() > deadline:
                logs = '\n'.join(process.output for process in self._processes)
                raise TimeoutError(f'gave up waiting for {what}; the nodes printed:\n{logs}')
            time.sleep(0.005)

    def wait_for_count(self, received, count):
        self.wait(lambda: len(received) >= count, f'{count} messages')

    def wait_for_log(self, process, text):
        self.wait(lambda: text in process.output, f'"{text}" in the log')

    def wait_for_exit(self, process):
        self.wait(lambda: process.poll() is not None, 'the node to exit')
        return process.returncode

    def call(self, kind, service, **fields):
        """Return a service's reply, asking again only if a node says that DDS dropped one.

        Fast DDS does so if the server has not discovered the new client within 0.1 s.
        """
        client = self.node.create_client(kind, service)
        self.wait(client.service_is_ready, service)
        request, start = kind.Request(**fields), time.monotonic()
        futures = [client.call_async(request)]

        def answered():
            overdue = time.monotonic() >= start + ASK_AGAIN * len(futures)
            if overdue and any(REPLY_DROPPED in process.output for process in self._processes):
                futures.append(client.call_async(request))
            self._executor.spin_once(0.0)
            return [future.result() for future in futures if future.done()]

        replies = self.wait(answered, f'a reply of {service}')
        self.node.destroy_client(client)
        return replies[0]

    def set_parameters(self, node_name, **values):
        parameters = [Parameter(name, value=one).to_parameter_msg() for name, one in values.items()]
        service = f'{node_name}/set_parameters_atomically'
        return self.call(SetParametersAtomically, service, parameters=parameters).result

    def get_parameter(self, node_name, name):
        reply = self.call(GetParameters, f'{node_name}/get_parameters', names=[name])
        return parameter_value_to_python(reply.values[0])

    def describe_parameters(self, node_name, names):
        service = f'{node_name}/describe_parameters'
        return self.call(DescribeParameters, service, names=names).descriptors

    def _has_publisher(self, topic):
        own = self.node.get_name()
        return any(one.node_name != own for one in self.node.get_publishers_info_by_topic(topic))

    def _collect(self):
        for subscription in self._inboxes:
            while taken := subscription.handle.take_message(subscription.msg_type, False):
                subscription.callback(taken[0])
