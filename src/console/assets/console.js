// Comforts only: every page and form works without this.
"use strict";

// A dialog becomes a modal one, and Escape goes back to its list.
const dialog = document.querySelector("dialog");
if (dialog) {
  const back = dialog.dataset.back ?? "";
  dialog.close();
  dialog.showModal();
  // Otherwise a long form's scrolling box would take the focus.
  const first = dialog.querySelector("[autofocus]") ?? dialog.querySelector("input:not([type=hidden]), select");
  if (first instanceof HTMLElement) first.focus();
  dialog.addEventListener("cancel", (event) => {
    event.preventDefault();
    location.assign(back);
  });
  // A reload must not send the form again, and make a second invitation.
  if ("once" in dialog.dataset) history.replaceState(null, "", back);
  sessionStorage.setItem("opener", location.href);
} else {
  // Back on the list, the focus returns to what opened the dialog.
  const opener = [...document.links].find((link) => link.href === sessionStorage.getItem("opener"));
  (opener?.closest("details")?.querySelector("summary") ?? opener)?.focus();
  sessionStorage.removeItem("opener");
}

// The Back button must not show what was true before a write, or before signing out.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

// News is told once.
const address = new URL(location.href);
if (address.searchParams.has("done")) {
  address.searchParams.delete("done");
  history.replaceState(null, "", address);
}

/**
 * Shows each part of a form that is `data-when` a field has some value, or `data-unless` it has.
 * `name=text` is that very text, and `name^text` whatever starts with it.
 * @param {HTMLFormElement} form
 */
function reveal(form) {
  // A field that is hidden is not sent, and what depends on it must follow. So this goes round twice.
  const parts = [...form.querySelectorAll("[data-when], [data-unless]")];
  for (const part of [...parts, ...parts]) {
    const rule = part.getAttribute("data-when") ?? part.getAttribute("data-unless") ?? "";
    const [, name = "", sign, text = ""] = /^(\w+)([=^])(.*)$/s.exec(rule) ?? [];
    const value = String(new FormData(form).get(name) ?? "");
    const isHidden = (sign === "=" ? value === text : value.startsWith(text)) !== part.hasAttribute("data-when");
    part.toggleAttribute("hidden", isHidden);
    part.querySelectorAll("input").forEach((input) => (input.disabled = input.closest("[hidden]") !== null));
    if (part instanceof HTMLOptGroupElement) {
      part.disabled = isHidden;
      if (isHidden) part.querySelectorAll("option").forEach((option) => (option.selected = false));
    }
  }
}

for (const form of document.forms) {
  reveal(form);
  form.addEventListener("change", () => reveal(form));
  form.querySelector(".finder [type=search]")?.addEventListener("keydown", (event) => {
    const find = form.querySelector("[name=find]");
    if (event instanceof KeyboardEvent && event.key === "Enter" && find instanceof HTMLElement) {
      event.preventDefault();
      find.click();
    }
  });
  // A second click must not repeat a write.
  form.addEventListener("submit", (event) => {
    if (form.hasAttribute("aria-busy")) event.preventDefault();
    if (form.method === "post") form.setAttribute("aria-busy", "true");
    setTimeout(() => form.removeAttribute("aria-busy"), 10000);
  });
}

/** @param {EventTarget | null} inside */
function closeMenus(inside) {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!(inside instanceof Node && menu.contains(inside))) menu.removeAttribute("open");
  }
}

document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("focusin", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  const summary = document.querySelector(".menu[open] summary");
  if (event.key === "Escape" && summary instanceof HTMLElement) {
    summary.focus();
    closeMenus(null);
  }
});

for (const button of document.querySelectorAll("[data-copy]")) {
  const input = document.getElementById(button.getAttribute("data-copy") ?? "");
  if (!(input instanceof HTMLInputElement)) continue;
  button.addEventListener("click", async () => {
    input.select();
    try {
      await navigator.clipboard.writeText(input.value);
      button.textContent = "Copied";
    } catch {
      // A page that is not behind TLS has no clipboard.
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
  });
}
