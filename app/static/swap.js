// Puts parts of a fetched page in the place of the same parts of this one.

export async function pageOf(reply) {
  return new DOMParser().parseFromString(await reply.text(), "text/html");
}

// A page that lacks one of the parts, such as an error, takes the place of the whole content.
export function swap(page, ids) {
  const parts = ids.every((id) => page.getElementById(id)) ? ids : ["main"];
  for (const id of parts) {
    const old = document.getElementById(id);
    const fresh = document.adoptNode(page.getElementById(id));
    for (const chosen of old.querySelectorAll("input[type=file]")) {
      const input = fresh.querySelector(`#${CSS.escape(chosen.id)}`);
      if (input) input.files = chosen.files;
    }
    old.replaceWith(fresh);
  }
}

// Fetches one part again. It is left alone if nothing has changed, or while somebody is typing in it.
export async function refresh(address, id) {
  const reply = await fetch(address, { headers: { "X-Refresh": "1" } });
  if (!reply.ok || reply.redirected) return;
  const page = await pageOf(reply);
  const [old, focused] = [document.getElementById(id), document.activeElement];
  if (old.isEqualNode(page.getElementById(id)) || (old.contains(focused) && focused.matches("input"))) return;
  const scrolled = [...old.querySelectorAll(".scroll")].map((box) => [box.ariaLabel, box.scrollTop]);
  swap(page, [id]);
  for (const box of document.getElementById(id).querySelectorAll(".scroll")) box.scrollTop = new Map(scrolled).get(box.ariaLabel) ?? 0;
  if (focused.id) document.getElementById(focused.id)?.focus();
}
