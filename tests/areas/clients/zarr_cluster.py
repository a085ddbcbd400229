"""A reduction over a whole matrix on a Dask cluster, each worker fetching its own chunks.

Prints the mean distance and the mean distance to the nearest neighbour, which for a uniform link
model are near 1/2 and 1/n.

    python zarr_cluster.py http://127.0.0.1:8080/models/v1,link,n=10000,seed=42

A token, if the server wants one, goes in RANDLINK_TOKEN.
"""

# Dask leaves most of its functions without annotations.
# mypy: allow-untyped-calls

import argparse
import asyncio
import os

import dask.array as da
import numpy as np
from aiohttp import ClientHandlerType, ClientRequest, ClientResponse
from distributed import Client, LocalCluster


async def wait_when_busy(request: ClientRequest, send: ClientHandlerType) -> ClientResponse:
    """Waits out a 503. Dask's own `retries` would not pause, and zarr-python has none."""
    for _ in range(30):
        answer = await send(request)
        if answer.status != 503:
            return answer
        answer.release()
        await asyncio.sleep(int(answer.headers.get("Retry-After", 1)))
    return await send(request)


def open_matrix(model: str, side: int, token: str | None) -> da.Array:
    """The matrix in square chunks. Dask pays for each task, so few large chunks are best."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    options = {"headers": headers, "client_kwargs": {"middlewares": [wait_when_busy]}}
    matrix: da.Array = da.from_zarr(f"{model}/zarr/{side}x{side}", "distance", options)
    return matrix


def mean_distances(client: Client, matrix: da.Array) -> tuple[float, float]:
    """The mean over all pairs of different points, and over each point's nearest."""
    diagonal = da.eye(len(matrix), chunks=matrix.chunksize[0], dtype=bool)
    mean = da.where(diagonal, 0.0, matrix).sum() / (matrix.size - len(matrix))
    nearest = da.where(diagonal, np.inf, matrix).min(axis=1).mean()
    # Computed together, they fetch each chunk once.
    mean, nearest = client.compute([mean, nearest], sync=True)
    return float(mean), float(nearest)


def main() -> None:
    parser = argparse.ArgumentParser(description="A reduction over a matrix on a Dask cluster.")
    parser.add_argument("model", help="the model's URL")
    parser.add_argument("--workers", type=int, default=2, help="worker processes")
    parser.add_argument("--chunk", type=int, default=2048, help="a chunk's side, up to 4096")
    args = parser.parse_args()

    matrix = open_matrix(args.model, args.chunk, os.environ.get("RANDLINK_TOKEN"))
    # For several machines, give Client your scheduler's address in place of this cluster.
    cluster = LocalCluster(
        n_workers=args.workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard, the scheduler opens a port for its health routes.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        mean, nearest = mean_distances(client, matrix)
    print(f"mean distance: {mean}")
    print(f"mean distance to the nearest neighbour: {nearest}")


if __name__ == "__main__":
    main()
