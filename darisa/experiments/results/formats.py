"""Opens what earlier releases have stored.

There is one function for each format, which turns a config of that format into one of the next. It gives
each new key the value that describes what the release did, so that no later default changes an old run.
"""

import csv
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

import numpy as np
import yaml

from darisa.experiments.config.inputs import source_digests
from darisa.experiments.config.schema import Config
from darisa.experiments.config.secrets import is_secret_option
from darisa.experiments.config.yaml_limits import read_yaml
from darisa.readers.antennas.unit_cells import with_states
from darisa.support.credentials import public
from darisa.support.digests import digest, file_digest
from darisa.support.doubts import DoubtName
from darisa.support.errors import InputError
from darisa.support.files import DAMAGED, DATA, read_json
from darisa.support.input_digests import files_among
from darisa.support.messages import warn, warn_once

Values = dict[str, Any]
GAUSSIAN = ("isotropic", "cluster", "planewave")
NO_SIGNAL_DB = -3000.0  # below which formats 1 and 2 have the gain of no signal


def _fill(values: Values, meanings: Values) -> None:
    """Add the nested keys that the values lack."""
    for key, meaning in meanings.items():
        if isinstance(meaning, dict) and isinstance(values.setdefault(key, {}), dict):
            _fill(values[key], meaning)
        values.setdefault(key, meaning)


def _fill_options(values: Values, group: str, options: tuple[str, ...], meanings: Values) -> None:
    """The same for the keys that only these options of a group have."""
    if _option(values, group) in options:
        _fill(values[group], meanings)


def _option(values: Values, group: str) -> str | None:
    return values[group].get("name") if isinstance(values.get(group), dict) else None


def _at_both_ends(meanings: Values) -> Values:
    return {"system": {"rx": meanings, "tx": meanings}}


def _from_format_1(values: Values) -> None:
    band = {"width_mhz": 10.0, "subcarriers": 1, "carrier_ghz": None, "squint": False, "design": "band"}
    no_file = {"path": None, "variable": None, "order": "darisa"}
    impairments: Values = {"coupling_loss": None, "rx_coupling": no_file, "tx_coupling": no_file}
    impairments |= {"csi_nmse_db": None}
    impairments |= {"coupling_known": True, "phase_error_deg": 0.0, "stuck_fraction": 0.0, "settling_ns": 0.0}
    _fill(values, _at_both_ends({"size_mm": None, "pattern": "isotropic"}))
    _fill(
        values,
        {
            "system": {"tx": {"users": 1, "power_db": None}},
            "estimation": {"name": "perfect"},
            "coherence_symbols": None,
            "band": band,
            "impairments": impairments,
            "interference": {"count": 0, "inr_db": 10.0, "offset": 0, "known": True},
            "element": {"response": "ideal", "path": None},
            "power": {"chain_w": 0.354, "adc_w_per_mhz": 0.01, "switch_w": 0.001, "shifter_w": 0.01},
            "link": {"modulation": None, "symbols": 2000, "waveform": "symbol"},
        },
    )
    _fill_options(values, "channel", (*GAUSSIAN, "cdl"), {"delay_spread_ns": 100.0})
    _fill_options(values, "channel", ("file", "paths"), {"reverse": False})
    if isinstance(tracking := values["tracking"], dict) and isinstance(tracking.get("uri"), str):
        tracking["uri"] = public(tracking["uri"])  # it was stored with its password


def _from_format_2(values: Values) -> None:
    _fill(values, _at_both_ends({"pattern_path": None}))
    _fill(
        values,
        {
            "receiver": {"name": "digital" if _option(values, "scheme") == "digital" else "darisa"},
            "detector": "joint",
            "budget": {
                "tx_power_dbm": None,
                "noise_figure_db": 7.0,
                "target_snr_db": None,
                "traced_dbm": 0.0,
            },
            "motion": {"speed_mps": None, "delay_ms": 0.0, "hold_ms": 0.0, "instants": 16},
            "eavesdropper": {"antennas": 0, "snr_db": None},
            "element": {"known": True},
            "impairments": {"coupling_ends": "both", "insertion_loss_db": 0.0},
        },
    )
    _fill_options(values, "channel", ("file", "paths"), {"links": "first"})
    _fill_options(values, "optimizer", ("custom",), {"keep_going": False})


def _from_format_3(values: Values) -> None:
    _fill(values, _at_both_ends({"pattern_loss_db": 0.0}))
    _fill(
        values,
        {
            "modem": {"name": "shannon"},
            "scheduler": "none",
            "frontend": {"sampling": "integrate", "amplifiers": "chain"},
            "budget": {"path_loss_db": None},
            "power": {"amplifier_w": 0.02, "switching_pj": 0.0, "fixed_w": 0.0},
        },
    )


def _from_format_4(values: Values) -> None:
    _fill(values, _at_both_ends({"pattern_boresight": "+z", "slants_deg": None}))
    _fill(
        values,
        {
            "direction": "uplink",
            "system": {"tx": {"random_slant": False}},
            "frontend": {"adc_bits": None, "rejection_db": 0.0},
            "band": {"time_share": 1.0},
            "budget": {"p0_dbm": None, "alpha": 0.8, "station_dbm": 40.0, "user_noise_figure_db": 9.0},
            "interference": {"iot_db": None, "neighbours": 12},
            "power": {"adc_reference_bits": 12, "pa_efficiency": 0.5},
            "metrics": {"function": None, "options": {}},
        },
    )
    _fill_options(values, "channel", ("cdl",), {"reverse": False})
    _fill_options(values, "channel", ("paths",), {"station": None, "losses": False})
    if _option(values, "channel") in ("file", "paths"):  # whose list of links could always repeat one
        links = values["channel"]["links"]
        _fill(values["channel"], {"repeats": isinstance(links, list) and len(set(links)) < len(links)})


def _from_format_5(values: Values) -> None:
    budget = values["budget"]
    if values["direction"] == "uplink" or budget["tx_power_dbm"] is None:  # which turned either budget on
        budget["station_dbm"] = None
    _fill(values, {"budget": {"aperture_limit": False}, "accept": list(get_args(DoubtName))})
    _fill(values, _at_both_ends({"per_row": None}) | {"adjacent": {"channels": 0, "activity": 1.0}})
    if values["direction"] == "uplink":  # where it had no effect
        values["frontend"]["rejection_db"] = 0.0
    _fill_options(values, "modem", ("nr",), {"narrowest_mhz": None})
    _fill_options(values, "channel", ("paths",), {"params_path": None})
    _fill_options(values, "optimizer", ("custom",), {"angle_unit": "rad"})
    functions = [
        values[key] for key in ("channel", "optimizer", "metrics") if "options" in (values[key] or ())
    ]
    for function in functions:
        function["options"] = _without_secrets(function["options"])
    if "inputs" in values:  # of the files that a function had opened, those that an option names still count
        named = set(files_among([function["options"] for function in functions]))
        values["inputs"] = [
            [name, content.removeprefix("opened ")]
            for name, content in values["inputs"]
            if name in named or not str(content).startswith("opened ")
        ]


def _without_secrets(options: Any, name: str = "") -> Any:
    if isinstance(options, dict):
        return {key: _without_secrets(value, f"{name}.{key}") for key, value in options.items()}
    if isinstance(options, list):
        return [_without_secrets(value, name) for value in options]
    return None if is_secret_option(name, options) else options


UPGRADES: list[Callable[[Values], None]] = [
    _from_format_1,
    _from_format_2,
    _from_format_3,
    _from_format_4,
    _from_format_5,
]


def upgrade(values: Values) -> None:
    """Bring a stored config of any format to the current one.

    A config may have been copied without its run.json, so its own keys have to tell its format. An upgrade
    leaves the keys of a later format as they are.
    """
    if "accept" in values:  # which came with format 6
        return
    try:
        for step in UPGRADES:
            step(values)
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError("damaged, or not written by darisa") from None


def upgrade_results(results: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The table with NaN for the gain of no signal."""
    gains = results.get("gain_db")
    if gains is None or not (gains < NO_SIGNAL_DB).any():
        return results
    return results | {"gain_db": np.where(gains < NO_SIGNAL_DB, np.nan, gains)}


def earlier_inputs(config: Config, copies: Path) -> dict[str, str]:
    """The digests that formats 1 and 2 lack, from the run's `copies` of code and its stored states."""
    found: dict[str, str] = {}
    for section, code in config.own_code.items():
        own = copies / section
        sources = {path.relative_to(own).as_posix(): path.read_bytes() for path in own.rglob("*.py")}
        found |= source_digests(code.function, sources)
    element = config.element
    if element.path and Path(element.path).expanduser().exists():
        found[element.path] = "other states"
        with suppress(InputError):
            now = with_states(element, config.scheme.grid_bits, config.band, config.accept)
            if now.states == element.states:
                found[element.path] = file_digest(Path(element.path).expanduser())
    return found


def warn_of_newer_files(config: Config, results: Path) -> None:
    """The other files of a run of format 1 or 2 can only be judged by their age."""
    for name in (config.channel.file(), *(source.path for source in config.impairments.files.values())):
        path = Path(name or "").expanduser()
        if name and path.exists() and path.stat().st_mtime > results.stat().st_mtime:
            warn_once(f"{name}: is newer than the run in {results.parent}, and may have changed since")


def warn_of_state_rows(folder: Path, version: int, config: Config) -> None:
    if version < 4 and any(source.startswith("row ") for source in config.element.sources):
        warn(f"{folder}: this older run counts the rows in `state` from 1 below the header")


def earlier_report(name: str) -> Values | None:
    """The record of a study or a figure in `reports/`, from what formats 4 and 5 kept of it in `data/`."""
    published = DATA / "published"
    try:
        if (published / f"{name}.record.json").exists():
            record, folders = _earlier_study(name, read_json(published / f"{name}.record.json"))
        else:
            record, folders = _earlier_figure(name, read_json(published / f"{name}.json")["order"])
        configs = [read_yaml(Path(folder, "config.yaml")) for folder in folders if Path(folder).exists()]
        for values in configs:
            upgrade(values)
    except (OSError, TypeError, yaml.YAMLError, *DAMAGED):
        return None
    return record | {"configs": configs}


def _earlier_study(name: str, kept: Values) -> tuple[Values, list[str]]:
    page, table = (Path("reports", f"{name}.{suffix}") for suffix in ("html", "csv"))
    both = digest([page.read_bytes().hex(), table.read_bytes().hex()])
    files = (
        {path.name: file_digest(path) for path in (page, table)} if kept.get("files", both) == both else {}
    )
    tried = [row["folder"] for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines())]
    return {"kind": "study", "command": kept["command"], "files": files}, [*kept["runs"], *tried]


def _earlier_figure(name: str, order_file: str) -> tuple[Values, list[str]]:
    order = read_json(DATA / "published" / order_file)
    source = order["source"]
    outputs = list(map(Path, order["entry"]["files"]))
    record = {
        "kind": "figure",
        "command": ["darisa", "figure", name, *source["overrides"]],
        "files": {path.name: file_digest(path) for path in outputs},
        "answers": read_json(outputs[0].with_name("remarks.json"))["answers"],
    }
    texts = {"yaml": source["yaml"], "caption": source["caption"]}
    return record | texts, [child["folder"] for child in order["entry"]["children"]]
