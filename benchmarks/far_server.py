"""Log 720 stored runs to an MLflow server 30 ms away. The target: a quarter of 0.1's time."""

import argparse
import asyncio
import socket
import sys
import tempfile
from pathlib import Path
from threading import Thread

from benchmarks.timed_study import HERE, add_against, cpu_seconds, timed_run, warm
from tests.hosts import quiet_environment
from tests.studies import background, wait_for

JOB = 'instances = ["DMK*", "DDP*"]\nruns = 30\nbudget.evaluations = 5000\n[algorithms.nsga2]'
ROUND_TRIP = 0.030


async def relay(port: int, listener: socket.socket) -> None:
    async def carry(source: asyncio.StreamReader, target: asyncio.StreamWriter) -> None:
        later = asyncio.get_running_loop().call_later
        while data := await source.read(65536):
            later(ROUND_TRIP / 2, target.write, data)
        later(ROUND_TRIP, target.close)

    async def join(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        answers, requests = await asyncio.open_connection("127.0.0.1", port)
        both = carry(reader, requests), carry(answers, writer)
        await asyncio.gather(*both, return_exceptions=True)

    await (await asyncio.start_server(join, sock=listener)).serve_forever()


def logging_seconds(checkout: Path) -> float:
    """What the server adds to a `run` that has nothing else to do. It shares our cores."""
    warm("nsga2", checkout=checkout)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    listener = socket.create_server(("127.0.0.1", 0))
    Thread(target=asyncio.run, args=[relay(port, listener)], daemon=True).start()
    far = "--tracking-uri", f"http://127.0.0.1:{listener.getsockname()[1]}"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (job := folder / "job.toml").write_text(JOB)
        timed_run(job, folder, checkout=checkout)
        idle = timed_run(job, folder, checkout=checkout).seconds
        command = [sys.executable, "-m", "mlflow", "server", f"--port={port}", "--workers=2"]
        command.append("--backend-store-uri=sqlite:///server.db")
        with background(command, cwd=folder, env=quiet_environment(folder)) as server:
            wait_for(lambda: server.output.count("startup complete") == 2)
            before = sum(map(cpu_seconds, server.processes()))
            seconds = timed_run(job, folder, *far, checkout=checkout).seconds - idle
            print(f"The server's CPU: {sum(map(cpu_seconds, server.processes())) - before:.1f} s")
            return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_against(parser)
    against = parser.parse_args().against
    print(f"This version: {(ours := logging_seconds(HERE)):.1f} s", flush=True)
    if against:
        print(f"The other: {(other := logging_seconds(against)):.1f} s. Ratio: {ours / other:.2f}")


if __name__ == "__main__":
    main()
