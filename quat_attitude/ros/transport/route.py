"""How flat values reach and leave a node: by the fast path, or by rclpy's ordinary route.

The fast path moves serialized bytes, and waits for them on a wait set of its own that holds nothing
else. On both routes rclpy's executor serves services and parameters from a second thread.
One lock keeps all callbacks apart, so a node is written as if it had a single thread.
"""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from time import monotonic, sleep
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions
from rclpy.serialization import serialize_message
from rclpy.subscription import Subscription
from sensor_msgs.msg import Imu

from quat_attitude.ros.transport import messages, wire
from quat_attitude.ros.transport.messages import OWN_FRAME, Decode, Encode, Flat
from quat_attitude.settings import SettingError

# Messages kept per topic. Past this, DDS sheds the oldest, which bounds the delay: 0.2 s at 10 kHz.
QUEUE_DEPTH = 2000
# The longest that the main thread blocks (s). Python handles signals only between its waits.
WAKE_PERIOD = 0.1
# Messages of a backlog that are handled in one go, and so share the cost of one wait.
_BURST = 32
# A wait shorter than this (s) did not sleep, so more messages may be waiting.
_NO_SLEEP = 15e-6
# After a full burst the main thread sleeps this long (s). Neither the GIL nor a lock is fair, so
# the executor's thread would otherwise get its turn only by luck under overload.
_BREATH = 20e-6
# Long work waits this long (s) after a message. Linux wakes the threads that deliver the outputs
# on this core, where they would otherwise queue behind that work.
_DELIVERY = 300e-6
# How long a stream's silence may go unnoticed (s), if a node asks to be told.
_SILENCE_PERIOD = 0.025
# Frame ids per topic whose encoders are kept.
_ENCODERS = 16

_SEQUENCE_NUMBER = 'publication_sequence_number'  # in a message's info, from Iron on

_OVERRIDES = QoSOverridingOptions(
    (
        QoSPolicyKind.RELIABILITY,
        QoSPolicyKind.DURABILITY,
        QoSPolicyKind.HISTORY,
        QoSPolicyKind.DEPTH,
    )
)


class Polled(ReentrantCallbackGroup):
    """Hides a subscription from the executor: its owner takes the messages when it wants them."""

    def can_execute(self, entity: object) -> bool:
        return False


class Inlet:
    """A best-effort subscription that yields flat values, and counts what it could not deliver."""

    def __init__(self, node: Node, subscription: Subscription, frames: str) -> None:
        self.subscription = subscription
        self.topic: str = subscription.topic_name
        self.received = 0  # ns of the wall clock, when DDS had the last message; 0 if unknown
        self._shed = self._unreadable = 0
        self._kind, self._raw = subscription.msg_type, subscription.raw
        self._decode: Decode = (
            wire.decoder(self._kind, frames)
            if self._raw
            else partial(messages.flatten, frames=frames)
        )
        # Humble's rclpy cannot count the matched publishers, but it can count those on the graph.
        self.publishers: Callable[[], int] = getattr(
            subscription.handle, 'get_publisher_count', partial(node.count_publishers, self.topic)
        )
        self._take_message = subscription.handle.take_message
        self._expected = 0  # the publisher's next sequence number; 0 if unknown

    def take(self) -> Flat | None:
        """Return the oldest waiting message, if there is one."""
        while taken := self._take_message(self._kind, self._raw):
            message, info = taken
            self.received = info['received_timestamp']
            if info.get(_SEQUENCE_NUMBER) == self._expected:
                self._expected += 1
            else:
                self.follow(info)
            try:
                return self._decode(message)
            except wire.WireError:
                self._unreadable += 1
        return None

    def catch_up(self, handle: Callable[[Flat], None]) -> bool:
        """Hand on a burst of the waiting messages, and tell whether more may be left."""
        for _ in range(_BURST):
            if not (flat := self.take()):
                return False
            handle(flat)
        return True

    def counts(self) -> dict[str, int]:
        """Return the number of messages not delivered, by cause."""
        return {'shed': self._shed, 'unreadable': self._unreadable}

    def follow(self, info: dict[str, Any]) -> None:
        """Note a message's sequence number. Those of several publishers cannot be told apart."""
        number = info.get(_SEQUENCE_NUMBER)
        if number is None or self.publishers() != 1:
            self._expected = 0
        else:
            if self._expected:
                self._shed += max(number - self._expected, 0)
            self._expected = number + 1


class Outlet:
    """A reliable publisher of flat values. A hot path keeps an `encoder` and calls `publish`."""

    def __init__(self, publisher: Publisher, fast: bool) -> None:
        self.publisher = publisher
        self.listeners: Callable[[], int] = publisher.handle.get_subscription_count
        self.publish: Callable[[Any], None] = (
            publisher.handle.publish_raw if fast else publisher.publish
        )
        encoder = partial(wire.encoder if fast else messages.encoder, publisher.msg_type)
        self.encoder: Callable[..., Encode] = lru_cache(_ENCODERS)(encoder)

    def send(self, sec: int, nanosec: int, frame_id: str, values: Sequence[float]) -> None:
        """Publish one message."""
        self.publish(self.encoder(frame_id)(sec, nanosec, values))


@dataclass
class _Chore:
    callback: Callable[[], None]
    period: float  # s
    due: float  # on the monotonic clock


class Route:
    """Makes a node's high-rate topics, and runs its callbacks until `running` is cleared."""

    def __init__(self, node: Node) -> None:
        self.fast = os.environ.get('QUAT_ATTITUDE_FAST_PATH') != '0' and _fast_path_works()
        self.running = True
        self._node = node
        self._lock = threading.Lock()
        self._streams: list[tuple[Inlet, Callable[[Flat], None]]] = []
        self._chores: list[_Chore] = []
        self._deferred: Callable[[], None] | None = None
        self._on_silence: Callable[[], None] | None = None

    def outlet(self, kind: type, topic: str) -> Outlet:
        """Advertise a topic."""
        with _naming_bad_overrides(topic):
            publisher = self._node.create_publisher(
                kind, topic, QUEUE_DEPTH, qos_overriding_options=_OVERRIDES
            )
        return Outlet(publisher, self.fast)

    def inlet(self, kind: type, topic: str, frames: str = OWN_FRAME) -> Inlet:
        """Subscribe to a topic whose messages wait until they are taken."""
        return self._subscribe(kind, topic, lambda _: None, Polled(), frames)

    def stream(
        self, kind: type, topic: str, handle: Callable[[Flat], None], frames: str = OWN_FRAME
    ) -> Inlet:
        """Subscribe to a topic whose messages go to `handle` as they arrive."""
        if self.fast:
            inlet = self.inlet(kind, topic, frames)
            self._streams.append((inlet, handle))
            return inlet

        def deliver(message: Any, info: dict[str, Any]) -> None:
            inlet.follow(info)
            inlet.received = info.get('received_timestamp', 0)
            handle(messages.flatten(message, frames))
            inlet.catch_up(handle)

        gives_info = hasattr(Subscription, 'CallbackType')  # Humble's executor does not
        callback = deliver if gives_info else lambda message: deliver(message, {})
        inlet = self._subscribe(kind, topic, callback, None, frames)
        return inlet

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Call back periodically in real time, whatever a simulated clock does.

        Behind streams on the fast path, that is just after a message, where it delays none.
        """
        if self._streams:
            self._chores.append(_Chore(callback, period, monotonic() + period))
        else:
            self._node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def in_silence(self, callback: Callable[[], None]) -> None:
        """Call back often while no stream has a message; on the ordinary route, always."""
        self._on_silence = callback

    def after_delivery(self, work: Callable[[], None]) -> None:
        """From a stream's handler: do long work once what it published has reached its readers."""
        if self.fast:
            self._deferred = work
        else:
            work()

    def spin(self) -> None:
        """Deliver the streams on this thread; on the ordinary route the executor does that."""
        on_silence = self._on_silence
        period = _SILENCE_PERIOD if on_silence else WAKE_PERIOD
        if not self._streams:
            while self.running:
                sleep(period)
                if on_silence:
                    with self._lock:
                        on_silence()
            return
        context = self._node.context.handle
        wait_set = rclpy_implementation.WaitSet(len(self._streams), 0, 0, 0, 0, 0, context)
        clear, add, wait = wait_set.clear_entities, wait_set.add_subscription, wait_set.wait
        subscriptions = [inlet.subscription.handle for inlet, _ in self._streams]
        idle_ns, delivery_ns = round(period * 1e9), round(_DELIVERY * 1e9)
        chore_time, work_waits = 0.0, False
        while self.running:
            clear()
            for subscription in subscriptions:
                add(subscription)
            wake_time = monotonic() + _NO_SLEEP
            wait(delivery_ns if work_waits else idle_ns)
            now = monotonic()
            behind, swamped = now < wake_time, False
            with self._lock:
                for inlet, handle in self._streams:
                    if behind:
                        swamped |= inlet.catch_up(handle)
                    elif flat := inlet.take():  # to look for a second would cost as much again
                        handle(flat)
                    elif on_silence and not work_waits:
                        on_silence()
                if work_waits:
                    chore_time = self._do_work(now)
            work_waits = now >= chore_time or self._deferred is not None
            if swamped:
                sleep(_BREATH)

    @contextmanager
    def serving(self) -> Iterator[None]:
        """Run rclpy's executor on a second thread. An error there stops the node and is raised."""
        executor = SingleThreadedExecutor(context=self._node.context)
        executor.add_node(self._node)
        with ThreadPoolExecutor(1) as pool:
            served = pool.submit(self._serve, executor)
            try:
                yield
            finally:
                self.running = False
                executor.create_task(lambda: None)  # ends its wait
        executor.shutdown()
        served.result()

    def _do_work(self, now: float) -> float:
        """Do what was deferred and the chores that are due; return when the next one will be."""
        if work := self._deferred:
            self._deferred = None
            work()
        for chore in self._chores:
            if now >= chore.due:
                chore.due = now + chore.period - (now - chore.due) % chore.period
                chore.callback()
        return min((chore.due for chore in self._chores), default=math.inf)

    def _serve(self, executor: SingleThreadedExecutor) -> None:
        try:
            while self.running:
                task, _, _ = executor.wait_for_ready_callbacks()
                with self._lock:
                    task()
                task.result()
        finally:
            self.running = False

    def _subscribe(
        self, kind: type, topic: str, callback: Any, group: Polled | None, frames: str = OWN_FRAME
    ) -> Inlet:
        qos = QoSProfile(depth=QUEUE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
        with _naming_bad_overrides(topic):
            subscription = self._node.create_subscription(
                kind,
                topic,
                callback,
                qos,
                callback_group=group,
                qos_overriding_options=_OVERRIDES,
                raw=self.fast,
            )
        return Inlet(self._node, subscription, frames)


def _fast_path_works() -> bool:
    """Tell whether rclpy has the private calls used here, and serializes as `wire` does."""
    needed = {
        'WaitSet': ('clear_entities', 'add_subscription', 'wait'),
        'Publisher': ('publish_raw',),
    }
    return serialize_message(Imu()).startswith(wire.LITTLE_ENDIAN_CDR) and all(
        hasattr(getattr(rclpy_implementation, kind, None), call)
        for kind, calls in needed.items()
        for call in calls
    )


@contextmanager
def _naming_bad_overrides(topic: str) -> Iterator[None]:
    try:
        yield
    except (ParameterException, RuntimeError, TypeError, ValueError) as error:
        raise SettingError(f'cannot open {topic}; check its qos_overrides: {error}') from error
