import time

from quat_attitude.ros.common.notices import Notices


class Lines(list):
    warning = list.append


def test_a_recurring_cause_is_logged_ever_more_rarely(monkeypatch):
    lines = Lines()
    notices = Notices(lines)
    for second in range(100):
        monkeypatch.setattr(time, 'monotonic', lambda second=second: float(second))
        notices.warn('often', 'Often.', second + 1)
        notices.warn('once', 'Once.', 1)
        notices.warn('never', 'Never.', 0)
    assert lines == ['Often.', 'Once.', *(f'Often. ({count} so far)' for count in (11, 31, 71))]
