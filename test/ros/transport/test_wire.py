"""The wire codec against rclpy's serializer."""

import contextlib
import struct

import pytest
from geometry_msgs.msg import TransformStamped
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu
from support.messages import big_endian_imu, imu, link
from tf2_msgs.msg import TFMessage

from quat_attitude.ros.transport import messages, wire

pytestmark = pytest.mark.rclpy

each_kind = pytest.mark.parametrize('kind', messages.FIELDS, ids=lambda kind: kind.__name__)
frame_ids = st.text(st.characters(codec='utf-8', exclude_characters='\0'), max_size=40)
seconds, nanoseconds = st.integers(-(2**31), 2**31 - 1), st.integers(0, 2**32 - 1)


@st.composite
def examples(draw, kind):
    """Frame ids, and the arguments of an encoder."""
    size = max(span.stop for span in messages.spans(kind).values())
    frames = [draw(frame_ids) for _ in range(1 + hasattr(kind, 'child_frame_id'))]
    values = draw(st.lists(st.floats(), min_size=size, max_size=size))
    return frames, (draw(seconds), draw(nanoseconds), values)


def comparable(flat):
    """The same with each float as text, so that NaN equals NaN and 0.0 does not equal -0.0."""
    *head, values = flat
    return head, [repr(value) for value in values]


def test_flat_values_are_in_the_order_of_the_message_definition():
    message = imu(7_000_000_008, gyr=(1, 2, 3), acc=(4, 5, 6))
    message.linear_acceleration_covariance[8] = 9.0
    zeros = (0.0,) * 8
    values = (0, 0, 0, 1, -1, *zeros, 1, 2, 3, 0, *zeros, 4, 5, 6, *zeros, 9)
    assert messages.flatten(message) == (7, 8, 'imu_link', values)
    assert messages.encoder(Imu, 'imu_link')(7, 8, tuple(map(float, values))) == message


@each_kind
@settings(max_examples=40)
@given(data=st.data())
def test_one_decoder_reads_whatever_rclpy_writes(kind, data):
    decode = wire.decoder(kind)
    for frames, (sec, nanosec, values) in data.draw(st.lists(examples(kind), max_size=3)):
        serialized = serialize_message(messages.encoder(kind, *frames)(sec, nanosec, values))
        assert comparable(decode(serialized)) == comparable((sec, nanosec, frames[0], values))


@each_kind
@settings(max_examples=40)
@given(data=st.data())
def test_rclpy_reads_what_the_encoder_writes(kind, data):
    frames, (sec, nanosec, values) = data.draw(examples(kind))
    message = deserialize_message(wire.encoder(kind, *frames)(sec, nanosec, values), kind)
    assert comparable(messages.flatten(message)) == comparable((sec, nanosec, frames[0], values))
    assert messages.flatten(message, messages.CHILD_FRAME)[2] == frames[-1]
    assert wire.decoder(kind, messages.CHILD_FRAME)(serialize_message(message))[2] == frames[-1]
    both = wire.decoder(kind, messages.BOTH_FRAMES)(serialize_message(message))[2]
    assert (
        both == messages.flatten(message, messages.BOTH_FRAMES)[2] == f'{frames[0]}\n{frames[-1]}'
    )


@given(examples(TransformStamped))
def test_a_tf_message_holds_its_one_link(example):
    frames, (sec, nanosec, values) = example
    serialized = wire.encoder(TFMessage, *frames)(sec, nanosec, values)
    (one,) = deserialize_message(serialized, TFMessage).transforms
    assert one.child_frame_id == frames[1]
    assert comparable(messages.flatten(one)) == comparable((sec, nanosec, frames[0], values))


@given(st.lists(st.tuples(seconds, st.integers(0, 10**9 - 1), frame_ids, frame_ids), max_size=4))
def test_the_links_of_a_tf_message_are_listed(links):
    transforms = [link(*names, stamp_ns=sec * 10**9 + nanosec) for sec, nanosec, *names in links]
    assert wire.read_links(serialize_message(TFMessage(transforms=transforms))) == links


def test_frame_ids_of_one_length_are_told_apart():
    decode = wire.decoder(Imu)
    names = ['imu_a', 'imu_b', 'imu_a', 'imu_ab']
    assert [decode(serialize_message(imu(1, frame_id=name)))[2] for name in names] == names


@each_kind
@settings(max_examples=5)
@given(data=st.data())
def test_bytes_cut_short_are_refused_and_leave_the_decoder_sound(kind, data):
    frames, flat = data.draw(examples(kind))
    whole = wire.encoder(kind, *frames)(*flat)
    decode = wire.decoder(kind)
    expected = comparable(decode(whole))
    for length in range(len(whole)):
        with pytest.raises(wire.WireError):
            decode(whole[:length])
    assert comparable(decode(whole)) == expected


@settings(max_examples=300)
@given(st.dictionaries(st.integers(0, 40), st.integers(0, 255), min_size=1, max_size=3))
def test_mutated_bytes_are_refused_or_read_as_rclpy_reads_them(changes):
    whole = serialize_message(imu(10**9, gyr=(1, 2, 3), acc=(4, 5, 6)))
    mutated = bytes(changes.get(index, byte) for index, byte in enumerate(whole))
    decode = wire.decoder(Imu)
    decode(whole)
    try:
        flat = decode(mutated)
    except wire.WireError:
        assert changes.keys() & {
            0,
            1,
            3,
            12,
            13,
            14,
            15,
            24,
        }  # encoding, filler, length, terminator
    else:
        assert comparable(flat) == comparable(messages.flatten(deserialize_message(mutated, Imu)))


@each_kind
@settings(max_examples=40)
@given(data=st.data())
def test_no_mutation_raises_anything_else_or_harms_the_decoder(kind, data):
    frames, flat = data.draw(examples(kind))
    whole = wire.encoder(kind, *frames)(*flat)
    places = st.integers(0, 24) | st.integers(0, len(whole) - 1)
    changes = data.draw(st.dictionaries(places, st.integers(0, 255), min_size=1, max_size=4))
    decode = wire.decoder(kind)
    expected = comparable(decode(whole))
    with contextlib.suppress(wire.WireError):
        mutated = decode(bytes(changes.get(index, byte) for index, byte in enumerate(whole)))
        assert len(mutated[3]) == len(flat[2])
    assert comparable(decode(whole)) == expected


@given(st.binary(max_size=120))
def test_links_are_never_read_past_the_end(tail):
    with pytest.raises(wire.WireError):
        wire.read_links(b'\x00\x01\x00\x00' + struct.pack('<I', 4) + tail)


def test_announced_filler_bytes_must_be_there():
    values = tuple(map(float, range(37)))
    whole = wire.encoder(Imu, 'imu_link')(7, 8, values)
    announcing = whole[:3] + b'\x02' + whole[4:]
    decode = wire.decoder(Imu)
    assert decode(announcing + bytes(2)) == decode(whole) == (7, 8, 'imu_link', values)
    with pytest.raises(wire.WireError):
        decode(announcing)


def test_another_encoding_gives_the_same_values_through_rclpy():
    values = tuple(map(float, range(37)))
    assert wire.decoder(Imu)(big_endian_imu('imu_link', values)) == (7, 8, 'imu_link', values)


@pytest.mark.parametrize('length', range(8))
def test_a_few_bytes_never_reach_rclpys_deserializer(length):
    for read in (wire.decoder(Imu), wire.read_links):
        with pytest.raises(wire.WireError, match='too few'):
            read(bytes(length))
