from concurrent.futures import ThreadPoolExecutor
from threading import Event

from models_engine.caching import cached_property


def test_a_slow_cached_property_holds_up_no_other_object():
    started, release = Event(), Event()

    class Search:
        def __init__(self, is_slow):
            self.is_slow = is_slow

        @cached_property
        def answer(self):
            started.set()
            return release.wait(30) if self.is_slow else "quick"

    with ThreadPoolExecutor() as pool:
        slow = pool.submit(lambda: Search(True).answer)
        started.wait(30)
        assert Search(False).answer == "quick"
        assert not slow.done()
        release.set()
        assert slow.result() is True
