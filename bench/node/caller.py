"""How long a node takes to answer a service while it is under load."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import rclpy
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor

PAUSE = 0.1  # s between calls
TIMEOUT = 20.0  # s for discovery, and for a reply


@contextmanager
def calling(node_name: str) -> Iterator[list[float]]:
    """Ask a node for a parameter again and again, and yield the list of the replies' delays (s)."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    node = rclpy.create_node('caller', context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    client = node.create_client(GetParameters, f'/{node_name}/get_parameters')
    done, delays = threading.Event(), []

    def call() -> float:
        start = time.monotonic()
        reply = client.call_async(GetParameters.Request(names=['use_sim_time']))
        executor.spin_until_future_complete(reply, TIMEOUT)
        return time.monotonic() - start

    def keep_calling() -> None:
        while not done.wait(PAUSE):
            delays.append(call())

    try:
        if not client.wait_for_service(TIMEOUT):
            raise RuntimeError(f'{node_name} offers no {client.srv_name}')
        call()  # the first also waits for the node to discover the caller
        with ThreadPoolExecutor(1) as pool:
            calls = pool.submit(keep_calling)
            try:
                yield delays
            finally:
                done.set()
        calls.result()
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown(context=context)
