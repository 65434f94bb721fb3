"""Exports as a reader sees them."""

import csv
import re
from html import unescape
from html.parser import HTMLParser
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts.append(text)


def records(sheet):
    header, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def table_rows(html):
    rows = (re.findall(r"<td[^>]*>(.*?)</td>", row) for row in html.split("<tr"))
    return [list(map(unescape, row)) for row in rows if row]


def drawings(html, kind):
    return [ElementTree.fromstring(svg) for svg in re.findall(rf'<svg class="{kind}".*?</svg>', html)]


def classed(drawing, kind):
    return [element for element in drawing.iter() if element.get("class") == kind]
