"""Short ways to act in a browser."""


def text_file(name, content):
    return {"name": name, "mimeType": "text/plain", "buffer": content}


def step(page, name):
    """Follow a link to its form, and confirm it."""
    page.get_by_role("link", name=name, exact=True).click()
    page.get_by_role("button", name=name, exact=True).click()


def press(page, name):
    page.get_by_role("main").get_by_role("button", name=name).click()
    page.wait_for_load_state()
