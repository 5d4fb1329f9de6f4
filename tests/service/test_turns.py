import asyncio

from service.api.turns import Turns


def order_of(turns, requests, leaving=()):
    """Who is served in what order, when all ask at once."""
    served = []

    async def use(owner, amount):
        async with turns.taken(owner, amount):
            served.append(owner)
            await asyncio.sleep(0.001)

    async def run():
        tasks = [asyncio.create_task(use(*request)) for request in requests]
        await asyncio.sleep(0)
        for index in leaving:
            tasks[index].cancel()
        await asyncio.wait_for(asyncio.gather(*tasks, return_exceptions=True), 10)

    asyncio.run(run())
    return "".join(served)


def test_one_owner_leaves_room_for_another():
    assert order_of(Turns(4, 3), [("a", 1)] * 5 + [("b", 1)]) == "aaabaa"


def test_waiting_owners_rotate():
    assert order_of(Turns(1, 1), [(owner, 1) for owner in "aaaabbc"]) == "aabcaba"


def test_small_requests_do_not_starve_a_large_one():
    assert order_of(Turns(3, 3), [("a", 1), ("b", 3), ("a", 1), ("c", 1)]).startswith("ab")


def test_a_caller_who_leaves_takes_nothing_with_them():
    assert order_of(Turns(1, 1), [(owner, 1) for owner in "abcd"], leaving=[0, 1]) == "acd"
