"""A report as a browser would parse it."""

from collections import defaultdict
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.texts, self.tags, self.outside_links = defaultdict(list), set(), []
        self.in_tables, self._is_in_table = [], False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag in ("table", "p", "h2", "figure"):
            self._is_in_table = tag == "table" or ("class", "note") in attributes
        self.outside_links += [
            value
            for name, value in attributes
            if name.endswith(("href", "src")) and value[0] != "#"
        ]

    def handle_data(self, text):
        if text.strip():
            self.texts[self.lasttag].append(text)
            if self._is_in_table:
                self.in_tables.append(text)
