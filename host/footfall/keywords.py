"""The options as keywords of Python functions, for an editor, a type checker and `help`.

An editor reads only what is written out, so this repeats `options`. A test holds the two equal.
"""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from datetime import date, timedelta, tzinfo
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np
import pandas as pd

from .options import Options

Number: TypeAlias = float | np.floating[Any] | np.integer[Any]
FilePath: TypeAlias = str | os.PathLike[str]
Function = TypeVar("Function", bound=Callable[..., Any])


class AnalysisOptions(TypedDict, total=False):
    rate: Number | None
    """samples a second, where a file does not say"""
    time_unit: Literal["s", "ms", "100us", "us", "100ns", "ns"] | None
    """the unit of the time column"""
    offset: Number | timedelta | None
    """seconds to add to one site's times, if its logger was started apart"""
    acc_unit: Literal["m/s^2", "g", "mg"] | None
    """the unit of the accelerometer"""
    gyr_unit: Literal["deg/s", "rad/s", "mdeg/s"] | None
    """the unit of the gyro"""
    acc_range: Number | None
    """the accelerometer is in raw counts, and 32768 is this many g"""
    gyr_range: Number | None
    """the gyro is in raw counts, and 32768 is this many deg/s (2293.76 for an ST chip set to
    2000)"""
    gyr_scale: Number | None
    """multiply the gyro by this, if it was converted with the wrong range"""
    invert_acc: bool
    """the accelerometer reads -1 g upwards, as on iOS"""
    columns: Mapping[str, str] | None
    """which column holds what, such as gyr_x=Wx, gyr_y=-Wz or left_heel=M7"""
    select: Mapping[str, str] | None
    """read only the rows with this value, such as DeviceName=WT-A"""
    calibration: Mapping[str, FilePath] | None
    """a file from footfall calibrate"""
    length_unit: Literal["m", "cm", "mm"] | None
    """the unit of poses and markers"""
    angle_unit: Literal["deg", "rad"] | None
    """the unit of a pose's yaw and pitch"""
    up: Literal["x", "y", "z", "-x", "-y", "-z"] | None
    """the vertical of poses and markers"""
    per_site: Mapping[str, Mapping[str, Any]] | None
    """reading options for one site each"""
    start: Number | timedelta | None
    """leave out what came before this many seconds"""
    end: Number | timedelta | None
    """leave out what came after this many seconds"""
    trials: FilePath | pd.DataFrame | None
    """a table of trial, start_s and end_s"""
    skip_earlier: bool
    """count only what a capture's hubs saw while its participant had them"""
    time_zone: str | tzinfo | None
    """the wearer's zone, as Europe/Berlin, to date UTC or Unix times"""
    started_at: str | date | np.datetime64 | None
    """the first sample's local time, as 2026-03-02T09:15, if files lack it"""
    participant: str | int | np.integer[Any] | None
    """who was recorded, for the report"""
    age: Number | None
    """in years, for the tests' reference values"""
    sex: Literal["female", "male"] | None
    """for the tests' reference values"""
    body_height: Number | None
    """in metres, for the six minutes' reference value"""
    weight: Number | None
    """in kilograms, for the same"""
    affected_side: Literal["left", "right"] | None
    """the leg that a stroke or an injury affects"""
    course: Number | None
    """the marked course's metres, one way, for each trial that has none"""
    swap_sides: bool
    """each leg wore the other's sensors"""
    session: int | np.integer[Any] | None
    """only this one of a capture's sessions, from 1"""
    displacement: Literal["3d", "sagittal"]
    """how lengths are integrated"""
    gamma: Number
    """degrees between foot and walking direction, for sagittal"""
    ankle_height: Number
    """metres from the ankle joint up to an ankle sensor"""
    least_rise: Number
    """metres; the path takes a stride that rises less as level"""
    turn_flag: Literal["heading", "energy"]
    """what makes a stride a turn"""
    turn_method: Literal["default", "published"]
    """how turns of the trunk and head are found"""
    back_height: Number | None
    """metres from the floor up to the lower-back sensor, for step lengths"""
    step_model: FilePath | None
    """this person's step_model.json, for the lower back's step lengths"""
    magnetometer: bool
    """correct the legs' yaw with the magnetic field"""
    step_method: Literal["default", "published"]
    """how a headset's steps are found"""
    neck_length: Number | None
    """the neck's metres, to correct for pitch (0, or 0.2 if published)"""
    straight_length: Number
    """a straight's least length, metres"""
    straight_heading: Number
    """a straight's widest span of heading, degrees"""
    straight_yaw: Number
    """a straight's widest span of yaw, degrees"""
    straight_speed: Number
    """a straight's least speed, m/s"""
    straight_resolution: Number
    """the step by which a path is searched for straights, metres"""
    marker_method: Literal["default", "published"]
    """how strides are found in markers"""
    peak_finder: Literal["gaussian", "zscore"]
    """how the peaks of the markers' zigzag are found"""


def listing_options(function: Function) -> Function:
    """Spell out a function's `**options` in its signature and its docstring."""
    signature = inspect.signature(function)
    *parameters, _ = signature.parameters.values()
    lines = [inspect.getdoc(function) or "", "", "Options:"]
    for option in fields(Options):
        written = AnalysisOptions.__annotations__[option.name].__forward_arg__
        parameters.append(
            inspect.Parameter(
                option.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=option.default,
                annotation=written,
            )
        )
        lines.append(f"    {option.name}: {option.metadata['about']}")
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    function.__doc__ = "\n".join(lines)
    return function
