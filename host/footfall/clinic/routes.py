"""What the page may ask of its desk, over HTTP."""

import asyncio
import math
import mimetypes
import time
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any
from urllib.parse import quote

import segno
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from footfall.analysis.clinical.scoring import TESTS
from footfall.bridge.correcting import Correction
from footfall.errors import FootfallError, InputError, WhoseHubError
from footfall.model.periods import PERSON_AS_OPTIONS

from . import records
from .desk import Desk
from .folder import Record
from .protocols import PROTOCOLS

_REPORT_POLICY = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
_OF_A_TRIAL = {"name": str, "test": str, "condition": str, "practice": bool}
_OF_A_TRIAL |= {"course_m": float, "measured_m": float}
_OF_A_PERSON = {key: str if key in ("sex", "affected_side") else float for key in PERSON_AS_OPTIONS}
_OF_A_RECORD = _OF_A_PERSON | {"sides_swapped": bool, "is_withdrawn": bool, "note": str}
_LONGEST_TEXT = 1000
_DOUBLE_CLICK_S = 1.0
# A browser gives a host six connections, so no request of the page's may keep one for long.
_LONGEST_WAIT_S = 0.3
# Windows' registry may call these something else, and the browser would then refuse them.
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".svg": "image/svg+xml",
}


def _field(given: Mapping[str, Any], name: str, kind: type) -> Any:
    value = given.get(name)
    if kind is float and (value is None or (type(value) in (int, float) and math.isfinite(value))):
        return value
    if kind is str and (value is None or isinstance(value, str)):
        if len(value or "") > _LONGEST_TEXT:
            raise InputError("that text is too long")
        return (value or "").encode(errors="replace").decode()
    if kind is bool and isinstance(value, bool):
        return value
    if kind is list and isinstance(value, list) and all(isinstance(item, str) for item in value):
        return value
    raise InputError(f"the {name.replace('_', ' ')} makes no sense")


def _fields(given: Mapping[str, Any], kinds: Mapping[str, type]) -> dict[str, Any]:
    return {name: _field(given, name, kind) for name, kind in kinds.items() if name in given}


def _person(given: Mapping[str, Any], kinds: Mapping[str, type]) -> dict[str, Any]:
    """What is given empty is cleared."""
    return {k: None if v == "" and k != "note" else v for k, v in _fields(given, kinds).items()}


class Routes:
    def __init__(self, desk: Desk, tablet: Mapping[str, str] | None) -> None:
        """`tablet` has its `url`, and its certificate's `fingerprint`."""
        self._desk, self._tablet = desk, tablet
        self._last_deed: tuple[object, float] = None, 0

    def application(self) -> Starlette:
        for suffix, kind in _TYPES.items():
            mimetypes.add_type(kind, suffix)
        routes = [
            Route("/api/about", self._about),
            Route("/api/state", self._state),
            Route("/api/people", self._people),
            Route("/api/records/{name}", self._record),
            Route("/api/{action}", self._act, methods=["POST"]),
            Route("/records/{name}/report.html", self._report),
            Route("/records/{name}/tables.zip", self._tables),
            Route("/records/{name}/visits.html", self._side_by_side),
            Route("/tablet.svg", self._code),
            Mount("/", StaticFiles(directory=Path(__file__).with_name("page"), html=True)),
        ]
        return Starlette(routes=routes, exception_handlers={FootfallError: _refused})

    async def _about(self, _: Request) -> Response:
        tests = {key: asdict(own) | {"title": TESTS[key].title} for key, own in PROTOCOLS.items()}
        about = {"tests": tests, "is_simulated": self._desk.room.is_simulated}
        return JSONResponse(about | {"fingerprint": self._tablet and self._tablet["fingerprint"]})

    async def _code(self, _: Request) -> Response:
        if not self._tablet:
            raise InputError("this page is not open to a tablet")
        image = segno.make(self._tablet["url"]).svg_inline(scale=6, light="white")
        image = image.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"')
        return Response(image, media_type="image/svg+xml")

    async def _state(self, _: Request) -> Response:
        return JSONResponse(self._desk.described())

    async def _people(self, _: Request) -> Response:
        return JSONResponse(records.listing(self._desk.folder, self._desk.room.is_simulated))

    def _named(self, request: Request) -> Record:
        return self._desk.folder.named(request.path_params["name"])

    async def _record(self, request: Request) -> Response:
        """Its heading comes even if it cannot be analysed, so that it can still be put right."""
        record = self._named(request)
        shown = records.heading(record)
        if record.fault or not records.has_come_back(record):
            return JSONResponse(shown)
        try:
            async with asyncio.timeout(_LONGEST_WAIT_S):
                shown |= records.contents(record, await self._desk.analyses.analysed(record))
        except TimeoutError:
            shown["is_analysing"] = True
        except WhoseHubError as question:
            shown |= {"fault": question.plainly, "rivals": question.hubs}
        except FootfallError as error:
            shown["fault"] = error.plainly
        return JSONResponse(shown)

    async def _report(self, request: Request) -> Response:
        page = await self._desk.analyses.report(self._named(request))
        return HTMLResponse(page, headers=_REPORT_POLICY)

    async def _tables(self, request: Request) -> Response:
        record = self._named(request)
        packed = await self._desk.analyses.tables(record)
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(record.name)}.zip"}
        return Response(packed, media_type="application/zip", headers=headers)

    async def _side_by_side(self, request: Request) -> Response:
        page = await self._desk.analyses.side_by_side(self._named(request))
        return HTMLResponse(page, headers=_REPORT_POLICY)

    async def _act(self, request: Request) -> Response:
        try:
            given = dict(await request.json())
        except (ValueError, TypeError) as error:
            raise InputError("the request makes no sense") from error
        deed, (last, last_s) = (request.path_params["action"], given), self._last_deed
        if deed != last or time.monotonic() > last_s + _DOUBLE_CLICK_S:
            self._last_deed = deed, time.monotonic()
            try:
                await perform(self._desk, *deed)
            except FootfallError:
                self._last_deed = None, 0
                raise
        return JSONResponse({})


async def perform(desk: Desk, action: str, given: Mapping[str, Any]) -> None:
    """Everything that a button does."""

    def text(name: str) -> str:
        return _field(given, name, str)

    def number(name: str) -> float | None:
        return _field(given, name, float)

    match action:
        case "blink":
            desk.hubs.at(text("address")).health.wants_blink = True
        case "use":
            desk.use(text("address"), _field(given, "is_used", bool))
        case "start-visit":
            person = _person(given, _OF_A_PERSON)
            desk.start_visit(text("participant"), person, _field(given, "hubs", list))
        case "resume-visit":
            desk.resume_visit(text("record"))
        case "close-visit":
            desk.close_visit(text("record"))
        case "end-visit":
            desk.visit(text("record")).end()
        case "start-test":
            desk.visit(text("record")).count_down(
                text("test"), number("course_m"), text("condition")
            )
        case "stop-test":
            desk.visit(text("record")).stop(number("go_s"))
        case "judge":
            desk.visit(text("record")).judge(number("marked_s") or 0, text("verdict"))
        case "correct":
            await desk.correct(text("record"), await _correction(desk, given))
        case "send-home":
            desk.home.send(text("hub"), text("participant"), number("back_height_m"), text("zone"))
        case "collect":
            desk.home.collect(text("hub"), _field(given, "they_keep_it", bool))
        case "cancel":
            desk.home.cancel(text("hub"))
        case "dismiss":
            desk.dismiss()
        case _:
            raise InputError("there is no such action")


async def _correction(desk: Desk, given: Mapping[str, Any]) -> Correction:
    record, marked_s = (
        desk.folder.named(_field(given, "record", str)),
        _field(given, "marked_s", float),
    )
    of_trial = _fields(given, _OF_A_TRIAL) if marked_s else {}
    for edge, typed in _fields(given, {"start": str, "end": str}).items():
        analysed = await desk.analyses.analysed(record)
        of_trial[f"{edge}_s"] = records.seconds_at(typed, marked_s or 0, record, analysed)
    correction = Correction(
        trial=marked_s,
        of_trial=of_trial,
        of_record=_person(given, _OF_A_RECORD) | _fields(given, {"participant": str}),
        worn=_field(given, "worn", list) if "worn" in given else (),
        ended_s=desk.room.clock.afresh()() if given.get("ends_now") is True else None,
    )
    if correction == Correction():
        raise InputError("nothing was changed")
    return correction


async def _refused(request: Request, error: Exception) -> Response:
    assert isinstance(error, FootfallError)
    if request.scope["path"].startswith("/api/"):
        return JSONResponse({"error": error.plainly}, 400)
    return PlainTextResponse(f"This cannot be shown: {error.plainly}.", 400)
