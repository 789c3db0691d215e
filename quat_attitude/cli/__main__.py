"""Run the command as `python -m quat_attitude.cli`."""

import sys

from quat_attitude.cli.main import main

sys.exit(main())
