"""Compile this folder's C programs against the ROS 2 wheels of the present venv."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

LIBRARIES = [
    'rcl',
    'rcutils',
    'rmw',
    'rosidl_runtime_c',
    'geometry_msgs__rosidl_generator_c',
    'geometry_msgs__rosidl_typesupport_c',
    'nav_msgs__rosidl_generator_c',
    'nav_msgs__rosidl_typesupport_c',
    'sensor_msgs__rosidl_generator_c',
    'sensor_msgs__rosidl_typesupport_c',
    'tf2_msgs__rosidl_generator_c',
    'tf2_msgs__rosidl_typesupport_c',
    'visualization_msgs__rosidl_generator_c',
    'visualization_msgs__rosidl_typesupport_c',
    # The wheels' librcl draws in their Python message support, and with it Python's symbols.
    f'python{sysconfig.get_config_var("LDVERSION")}',
]


def compile_program(name: str, folder: Path) -> str:
    """Build NAME.c into `folder` and return the program's path."""
    prefix, python_libraries = Path(sys.prefix), sysconfig.get_config_var('LIBDIR')
    program = str(folder / name)
    subprocess.run(
        [
            os.environ.get('CC', 'cc'),
            *('-O2', '-Wall', '-Wextra', '-pthread', '-o', program),
            Path(__file__).with_name(f'{name}.c'),
            *(f'-isystem{package}' for package in prefix.glob('include/*')),
            *(f'-L{prefix}/lib', f'-L{python_libraries}', f'-Wl,-rpath,{python_libraries}'),
            '-Wl,--no-as-needed',
            *(f'-l{library}' for library in LIBRARIES),
        ],
        check=True,
    )
    return program
