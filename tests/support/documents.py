import re

from support.product import ROOT


def python_blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def readme_code():
    return python_blocks("README.md")[0]
