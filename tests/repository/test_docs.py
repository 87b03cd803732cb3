import re
from urllib.parse import unquote, urlsplit

import pytest

from .paths import ROOT

README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def local_links(page):
    """Yield the file and the anchor of each link and image that stays in the repository."""
    for target in re.findall(r'(?:\]\(|\b(?:src|srcset|href)=")([^)"\s]+)', prose(page)):
        link = urlsplit(target)
        if not link.scheme:
            yield (page.parent / unquote(link.path or page.name)).resolve(), link.fragment


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_resolve(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in local_links(page)
        if not (path.is_relative_to(ROOT) and path.exists())
        or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_readme_links_to_every_page():
    assert set(PAGES) - {path for path, _ in local_links(README)} == set()
