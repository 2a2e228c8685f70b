// What the widgets cannot do: send a large file, take a dropped one, and notice the server going.

async function send(file, box) {
  const { address, limit } = box.querySelector("input[type=file]").dataset;
  const status = box.querySelector("[role=status]");
  const say = (text, className = "") => Object.assign(status, { textContent: text, className });
  const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;

  if (file.size > limit) {
    const advice = "Type its full path in the box instead, and it is read where it lies.";
    say(`${file.name} is ${megabytes(file.size)}, and this page takes up to ${megabytes(limit)}. ${advice}`, "problem");
    return;
  }
  say(`Copying ${file.name}…`);
  const proof = document.cookie.match(/\b_xsrf=([^;]*)/)?.[1];
  const headers = { "Content-Type": "application/octet-stream", "X-XSRFToken": proof };
  const request = fetch(`${address}/${encodeURIComponent(file.name)}`, { method: "PUT", headers, body: file });
  if (!(await request.then((response) => response.ok, () => false))) {
    say(`${file.name} could not be copied. If it is open in Excel, close it and try again.`, "problem");
    return;
  }
  say("");
  // The time makes a corrected file of the same name count as a change.
  const arrived = box.querySelector("input[type=text]");
  arrived.value = `${file.name}/${Date.now()}`;
  arrived.dispatchEvent(new Event("change", { bubbles: true }));
}

document.addEventListener("change", ({ target }) => {
  if (target.type !== "file" || !target.files.length) return;
  send(target.files[0], target.closest(".upload"));
  target.value = "";
});

// Left to itself, the browser would open a file that misses its mark, and lose the form.
for (const type of ["dragover", "drop"]) {
  const onFile = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    const box = event.target.closest(".field, .starts")?.querySelector(".upload");
    event.dataTransfer.dropEffect = box ? "copy" : "none";
    if (box && type === "drop") send(event.dataTransfer.files[0], box);
  };
  document.addEventListener(type, onFile, true);
}

// A report that has just been made is beneath the form, out of sight.
document.addEventListener("load", ({ target }) => target.closest?.(".results")?.scrollIntoView(), true);

setInterval(async () => {
  const config = document.getElementById("jupyter-config-data");
  if (!config) return;
  const request = fetch(`/api/kernels/${JSON.parse(config.textContent).kernelId}`);
  document.body.classList.toggle("ended", !(await request.then((response) => response.ok, () => false)));
}, 3000);
