"""Contracts in the workspace, and the jobs and products that each is attached to."""

import json
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.contracts import PRESETS, Contract
from pavenoise.core.errors import InputError
from pavenoise.network.names import route_title
from pavenoise.services.data.clashes import Values, require_unchanged
from pavenoise.services.surfaces.catalogue import catalogue, laid_surfaces
from pavenoise.store.change import Change, changing
from pavenoise.store.documents import delete_document, list_documents, save_document
from pavenoise.store.workspace import Workspace

CONTRACT, USE = "contract", "contract use"


@dataclass(frozen=True)
class Use:
    """What a contract is attached to: a ``product``, or else one job in all of its lanes."""

    product: str = ""
    road: str = ""
    direction: str = ""
    link: str = ""
    laid: str = ""
    start_m: float = 0.0
    end_m: float = 0.0
    simulated: bool = False

    def __str__(self) -> str:
        if self.product:
            return f"product {self.product.casefold()}"
        where = (
            f"{route_title(self.road, self.direction, self.link)}, {self.start_m:,.0f} to {self.end_m:,.0f} m"
        )
        return f"{where}, laid {self.laid}{' (simulated)' * self.simulated}"

    def covers(self, surfaces: pd.DataFrame) -> pd.Series:
        if self.product:
            name = self.product.casefold()
            return (surfaces["product"].str.casefold() == name) | (surfaces["surface"].str.casefold() == name)
        return (
            (surfaces["road"] == self.road)
            & (surfaces["link"] == self.link)
            & (surfaces["direction"].isin(["", self.direction]) | (not self.direction))
            & (surfaces["laid"] == self.laid)
            & (surfaces["start_m"] + surfaces["end_m"]).between(2 * self.start_m, 2 * self.end_m)
            & ((surfaces["provenance"] == "simulated") == self.simulated)
        )


def _laid(ws: Workspace, road: str | None = None) -> pd.DataFrame:
    """A product goes by one name, or its aliases would part a job."""
    laid = laid_surfaces(ws, road=road)
    return laid.assign(product=catalogue(ws).names_of(laid["product"]))


def uses_of(jobs: pd.DataFrame) -> list[Use]:
    """One for each job among these rows of ``jobs``."""
    rows = jobs.assign(simulated=jobs["provenance"] == "simulated")
    columns = ["road", "direction", "link", "laid", "start_m", "end_m", "simulated"]
    return [Use(**job) for job in rows[columns].drop_duplicates().to_dict("records")]


def contracts(ws: Workspace) -> dict[str, Contract]:
    """The workspace's own by name, and then the presets."""
    stored = list_documents(ws, CONTRACT)
    return {row.name: Contract(**json.loads(row.body)) for row in stored.itertuples()} | PRESETS


def find_contract(ws: Workspace, name: str) -> Contract:
    known = contracts(ws)
    for each, contract in known.items():
        if each.casefold() == name.strip().casefold():
            return contract
    raise InputError(f"There is no contract named {name}. There are: {', '.join(known)}.")


def save_contract(ws: Workspace, contract: Contract, provenance: str = "imported") -> None:
    """Store it, replacing any of that name. Jobs attached to the name take the new terms."""
    name = contract.name.strip()
    if name.casefold() in PRESETS:
        raise InputError(f"{name} is a preset, which stays as it is. Give your copy a name of its own.")
    name = next((each for each in contracts(ws) if each.casefold() == name.casefold()), name)
    save_document(ws, CONTRACT, name, json.dumps(asdict(replace(contract, name=name))), provenance)


def _require_as_seen(ws: Workspace, name: str, seen: Values | None) -> None:
    now = asdict(contracts(ws)[name]) if name in contracts(ws) else None
    require_unchanged(ws, f"the contract {name}", seen, now, "documents", kind=CONTRACT, name=name)


def edit_contract(ws: Workspace, contract: Contract, seen: Values | None) -> None:
    """Store an editor's change to the terms that they had ``seen``. Under another name it is a copy."""
    name = contract.name.strip()
    with changing(ws, "save", f"Saved the {CONTRACT} {name}") as change:
        if seen and seen["name"] == name:
            _require_as_seen(change, name, seen)
        elif name.casefold() in map(str.casefold, contracts(change)):
            raise InputError(f"There is a contract named {name} already. Choose it above, or another name.")
        save_contract(change, contract)


def delete_contract(ws: Workspace, name: str, seen: Values | None = None) -> None:
    name = find_contract(ws, name).name
    if name in PRESETS:
        raise InputError(f"{name} is a preset, and cannot be removed.")
    with changing(ws, "remove", f"Removed the {CONTRACT} {name}") as change:
        if seen:
            _require_as_seen(change, name, seen)
        if attached := [str(use) for use, contract in uses(change).items() if contract == name]:
            raise InputError(f"{name} is attached to {'; '.join(attached[:5])}. Detach it first.")
        delete_document(change, CONTRACT, name)


def uses(ws: Workspace) -> dict[Use, str]:
    """The name of the contract attached to each product, and then to each job."""
    bodies = sorted(map(json.loads, list_documents(ws, USE)["body"]), key=lambda body: not body["product"])
    names = [body.pop("contract") for body in bodies]
    return {Use(**body): name for body, name in zip(bodies, names, strict=True)}


def attach(ws: Workspace, targets: list[Use], name: str | None, provenance: str = "imported") -> None:
    """Hold these to a contract from now on; with None, to none. A job's own outranks its product's."""
    name = None if name is None else find_contract(ws, name).name
    targets = [
        replace(use, product=catalogue(ws)[use.product].name) if use.product else use for use in targets
    ]
    what = "; ".join(map(str, targets[:3])) + " and others" * (len(targets) > 3)
    summary = f"Attached the contract {name} to {what}" if name else f"Detached the contract from {what}"
    with changing(ws, "save", summary) as change:
        surfaces = _laid(ws)
        for use in targets:
            if name is None:
                # A job may have grown, or been named differently in another lane, since it was attached.
                ours = use.covers(surfaces)
                held = [
                    str(each)
                    for each in uses(ws)
                    if not each.product and (each.covers(surfaces) & ours).any()
                ]
                change.remove("documents", kind=USE, name=[str(use), *([] if use.product else held)])
            elif not use.covers(surfaces).any():
                products = ", ".join(sorted(set(surfaces["product"]) - {""})[:20]) or "none"
                raise InputError(f"No laid surface is of {use}. The products laid are: {products}.")
            else:
                body = json.dumps(asdict(use) | {"contract": name})
                save_document(change, USE, str(use), body, "simulated" if use.simulated else provenance)
        if name is None and not change.outcome.removed:
            raise InputError(f"No contract is attached to {what}. It may have its product's.")


def follow_correction(change: Change, old: pd.DataFrame, new: pd.DataFrame) -> None:
    """A job is known by its place and date, and correcting those must not part it from its contract."""
    for use, name in uses(change).items():
        if use.product or not use.covers(old).any():
            continue
        if not use.covers(_laid(change, use.road)).any():
            change.remove("documents", kind=USE, name=str(use))
        if len(new) and not use.covers(new).all():
            attach(change, uses_of(new[~use.covers(new)]), name)


def contracted_surfaces(
    ws: Workspace, road: str | None, for_all: str | None = None
) -> tuple[pd.DataFrame, list[Contract]]:
    """Laid surfaces with ``contract``, which counts the contracts from 1. It is 0 where none is attached."""
    surfaces = _laid(ws, road)
    if for_all is not None:
        return surfaces.assign(contract=1), [find_contract(ws, for_all)]
    known, attached = contracts(ws), uses(ws)
    names = [name for name in dict.fromkeys(attached.values()) if name in known]
    number = np.zeros(len(surfaces), dtype=np.int64)
    roads = surfaces.groupby("road").indices if attached else {}
    for use, name in attached.items():
        rows = np.arange(len(surfaces)) if use.product else roads.get(use.road)
        if rows is not None and name in known:
            number[rows[use.covers(surfaces.iloc[rows]).to_numpy()]] = names.index(name) + 1
    return surfaces.assign(contract=number), [known[name] for name in names]
