"""Steers most of schemathesis's requests to small models, or nearly all would end in 404."""

import random
import re

import schemathesis

MODELS = [
    "v1,link,n=20,seed=42",
    "v1,link,n=2,seed=1,generator=minstd,distribution=table,quantiles=0_0.5_4",
    "v1,map,n=9,seed=7,generator=drand48,distribution=power,pseudo_dimension=2.5",
    "v1,points,n=12,seed=3,dimension=3,boundary=open,distribution=exponential,scale=10",
    "v1,points,n=20,seed=4,dimension=1",
]
KEYS = ["zarr.json", "distance/zarr.json", "distance/c/0/0", "3x4/distance/c/1/2", ".zarray"]


def steer(values, choose):
    """Changes three cases in four. The choice follows from the case, so a seed repeats a run."""
    chooser = random.Random(repr(values))
    if not isinstance(values, dict) or chooser.random() < 0.25:
        return values
    return {name: choose(name, value, chooser) for name, value in values.items()}


def nearby(name, value, chooser):
    if name in ("id", "model"):
        return chooser.choice(MODELS)
    if name == "key":
        return chooser.choice(KEYS)
    if name in ("rows", "cols") and not re.fullmatch(r"\d?:\d?", str(value)):
        return chooser.choice([":", "0:2", "1:", "1:1"])
    return value % 9 if type(value) is int and value > 0 else value


@schemathesis.hook
def map_path_parameters(context, path_parameters):
    # Only a name can be deleted.
    is_deletion = context.operation.method.upper() == "DELETE"
    return path_parameters if is_deletion else steer(path_parameters, nearby)


@schemathesis.hook
def map_query(context, query):
    return steer(query, nearby)
