"""A server that is restarted when it has ended, as a service manager would, and faults for it."""

import os
import signal
import time

import redis

from tests import revealing
from tests.servers import Server, free_port, kill


class Victim:
    def __init__(self, stack, folder, postgresql):
        self._stack, self._folder, self._postgresql = stack, folder, postgresql
        self._port, self.servers = free_port(), []
        self._settings = {"TRIBOHUB_DATABASE_URL": postgresql.new_database()} if postgresql else {}
        self.faults = [
            self.kill_solvers,
            self.kill_workers,
            self.stop_workers,
            self.kill_api,
            self.kill_everything,
            self.wipe_broker,
            self.kill_broker,
            self.freeze_broker,
            *([self.crash_database] if postgresql else []),
        ]
        self.revive()

    @property
    def server(self):
        return self.servers[-1]

    def revive(self):
        if not self.servers or self.server.process.poll() is not None:
            server = Server(
                self._folder, self._settings, revealing.COMMAND, concurrency=2, port=self._port
            )
            self.servers.append(self._stack.enter_context(server))

    def kill_solvers(self):
        kill(self.server.solvers())

    def kill_workers(self):
        kill(self.server.workers())

    def stop_workers(self):
        for worker in self.server.workers():
            worker.terminate()

    def kill_api(self):
        kill(self.server.families("API"))

    def kill_everything(self):
        os.killpg(self.server.process.pid, signal.SIGKILL)
        self.server.process.wait()
        time.sleep(0.5)

    def wipe_broker(self):
        with redis.from_url(self.server.broker_url()) as broker:
            broker.flushall()

    def kill_broker(self):
        kill([self.server.broker()])

    def freeze_broker(self):
        broker = self.server.broker()
        broker.suspend()
        time.sleep(6)
        broker.resume()

    def crash_database(self):
        with self._postgresql.crashed():
            time.sleep(2)
