"""Looking at the stage: what it shows, and what it has sent."""

ACTS = "({name}) => !/^(view|savings|foresee)/.test(name)"


async def sent(page):
    """Return what was last asked of Home Assistant, other than to look."""
    await page.wait_for_function(f"calls.some({ACTS})")
    return await page.evaluate(f"calls.splice(0).findLast({ACTS})")


async def nothing_is_sent(page):
    await page.clock.run_for(5000)
    return await page.evaluate(f"calls.filter({ACTS})") == []


async def words(rows):
    await rows.first.wait_for()
    return [" ".join(text.split()) for text in await rows.all_inner_texts()]
