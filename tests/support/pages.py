"""A report as a browser would parse it."""

from collections import defaultdict
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.texts, self.tags, self.outside_links = defaultdict(list), set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.outside_links += [
            value
            for name, value in attributes
            if name.endswith(("href", "src")) and value[0] != "#"
        ]

    def handle_data(self, text):
        if text.strip():
            self.texts[self.lasttag].append(text)
