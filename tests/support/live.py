"""A running market's live view, over HTTP and in the browser."""

import json
import re

from support.browser import fetch
from support.product import wait_for


class LiveView:
    def __init__(self, read_log, seconds=60):
        pattern = r"live view: (http://127.0.0.1:\d+)/\?token=(\w+)"
        found = wait_for(lambda: re.search(pattern, read_log()), seconds)
        self.origin, self.token = found.groups()
        self.page = f"{self.origin}/?token={self.token}"

    def data(self):
        return json.loads(fetch(f"{self.origin}/data?token={self.token}")[1])

    def state(self):
        return self.data()["live"]["state"]

    def rounds(self):
        return self.data()["summary"]["rounds"]

    def wait_for_rounds(self, more):
        target = self.rounds() + more
        wait_for(lambda: self.rounds() >= target)
        return target

    def wait_for_sellers(self):
        wait_for(lambda: all(each["connected"] for each in self.data()["live"]["sellers"]))

    def post(self, body, headers=None, query=""):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {self.token}"} if headers is None else headers
        return fetch(f"{self.origin}/control{query}", data=content, headers=headers)

    def act(self, action, **keys):
        status, answer = self.post({"action": action, **keys})
        assert status == 200, answer

    def link(self, seller, link):
        self.act("link", seller=seller, link=link)


def state_shown(browser):
    return browser.evaluate("document.querySelector('#state b')?.innerText")


def press(browser, text):
    path = f"//*[@id='state']/button[text()='{text}']"
    wait_for(lambda: browser.driver.find_elements("xpath", path))[0].click()


def control(browser, label):
    return browser.driver.find_element("css selector", f"input[aria-label='{label}']")


def slide(browser, label, value):
    script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
    browser.driver.execute_script(script, control(browser, label), value)


def card(browser, seat):
    return browser.evaluate(f"document.querySelectorAll('.card')[{seat}].innerText")
