"""Headsets, each turned into timestamped µV samples."""

import renamed
from drivers.base import DeviceError, Driver
from drivers.specs import driver_for

__all__ = ["DeviceError", "Driver", "driver_for"]

renamed.install()
