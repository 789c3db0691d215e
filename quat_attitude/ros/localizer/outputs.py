"""/tf, odometry/global, gps/filtered and localizer/path, and the services that convert a fix."""

from __future__ import annotations

import importlib
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix
from tf2_msgs.msg import TFMessage

from quat_attitude.localization import Localizer
from quat_attitude.localization.placement import UNKNOWN
from quat_attitude.robot.in_map import global_odometry, map_odom
from quat_attitude.ros.common.node import NS_PER_S, RoutedNode
from quat_attitude.ros.common.trail import Trail
from quat_attitude.ros.settings import LocalizerSettings
from quat_attitude.ros.tf.watch import TF_TOPIC, RivalWatch
from quat_attitude.ros.transport.nav_sat import fix_message


class MapOutputs:
    """The pose goes out once the position is known, and /tf once the heading is too."""

    def __init__(self, node: RoutedNode, localizer: Localizer, settings: LocalizerSettings) -> None:
        self._node, self._localizer, self._map = node, localizer, settings.map_frame.lstrip('/')
        self._ahead_ns = round(settings.transform_tolerance * NS_PER_S)
        self._tf = node.route.outlet(TFMessage, TF_TOPIC) if settings.publish_tf else None
        self._odometry = node.route.outlet(Odometry, 'odometry/global')
        self._fixes = node.create_publisher(NavSatFix, 'gps/filtered', 10)
        self._trail = Trail(node.route, 'localizer/path', self._map)
        self._watch, self._link = RivalWatch(node), (self._map, '')
        self._wanted = self._serving = False

    def publish(
        self, stamp_ns: int, odom: str, base: str, values: Sequence[float], everything: bool
    ) -> None:
        """Follow an Odometry's flat values. All but odometry/global waits for `everything`."""
        self._wanted = bool(self._odometry.listeners()) if everything else self._wanted
        if self._localizer.waiting == 'position' or not (everything or self._wanted):
            return
        pose = self._localizer.pose
        position, wxyz, variance = pose.position, pose.wxyz, pose.position_variance
        flat = global_odometry(position, wxyz, variance, pose.yaw_variance, values)
        if everything and self._tf and odom and odom != self._map and not self._localizer.waiting:
            self._link, stamp = (self._map, odom), divmod(stamp_ns + self._ahead_ns, NS_PER_S)
            self._tf.publish(
                self._tf.encoder(*self._link)(*stamp, map_odom(position, wxyz, values))
            )
            if self._watch.sent is not None:
                self._watch.sent.add(stamp)
        if self._wanted:
            encode = self._odometry.encoder(self._map, base)
            self._odometry.publish(encode(*divmod(stamp_ns, NS_PER_S), flat))
        if everything:
            self._trail.follow(stamp_ns, flat[:7])
            if (plane := self._localizer.gnss.plane) and self._fixes.get_subscription_count():
                *level, height = plane.to_fix(*position)
                fix = *level, height if variance[2] < UNKNOWN else math.nan
                self._fixes.publish(fix_message(stamp_ns, base, fix, variance))

    def review(self) -> dict[str, str]:
        """Offer the services once there is a datum, and return any problem with /tf.

        Their answers have no way to say that there is none, so a client must wait until then.
        """
        if self._localizer.gnss.plane and not self._serving:
            self._serving = True
            with suppress(ImportError):  # the types are robot_localization's own
                types = importlib.import_module('robot_localization.srv')
                self._node.create_service(types.FromLL, 'fromLL', self._from_ll)
                self._node.create_service(types.ToLL, 'toLL', self._to_ll)
        return self._watch.poll(self._link if self._link[1] else None)

    def _from_ll(self, request: Any, response: Any) -> Any:
        fix, point = request.ll_point, response.map_point
        if plane := self._localizer.gnss.plane:
            point.x, point.y, point.z = map(
                float, plane.to_map(fix.latitude, fix.longitude, fix.altitude)
            )
        return response

    def _to_ll(self, request: Any, response: Any) -> Any:
        point, fix = request.map_point, response.ll_point
        if plane := self._localizer.gnss.plane:
            fix.latitude, fix.longitude, fix.altitude = plane.to_fix(point.x, point.y, point.z)
        return response
