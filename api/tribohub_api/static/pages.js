// Comforts alone: every form and page also works without this file.
"use strict";

function each(selector, enhance) {
  document.querySelectorAll(selector).forEach(enhance);
}

// In the reader's own time zone.
each("time[datetime]", (time) => {
  time.title = time.textContent;
  time.textContent = new Date(time.dateTime).toLocaleString(undefined, {
    dateStyle: "medium",
    timeStyle: "short",
  });
});

// The ends of a sweep's range have the unit of the input that is varied.
each("select[name^='sweep.'][name$='.input']", (select) => {
  const follow = () => {
    for (const end of ["start", "stop"]) {
      const input = select.form.elements[select.name.replace(/input$/, `values.${end}`)];
      input.dataset.si = select.selectedOptions[0].dataset.si ?? "";
      input.dispatchEvent(new Event("input"));
    }
  };
  select.addEventListener("change", follow);
  follow();
});

// A bare 14 is 14 m, which must not come as a surprise.
each("input[data-si]", (input) => {
  const show = () => {
    const isBare = /^[\d\s.,+−/-]*\d[.,]?(e[+-]?\d+)?\s*$/i.test(input.value);
    input.parentElement.dataset.unit = isBare ? input.dataset.si : "";
  };
  input.addEventListener("input", show);
  show();
});

// What a preset stands for.
each("select", (select) => {
  if (!select.querySelector("[data-note]")) return;
  const note = document.createElement("p");
  note.className = "help";
  select.parentElement.querySelector(".notes").append(note);
  const show = () => (note.textContent = select.selectedOptions[0].dataset.note ?? "");
  select.addEventListener("change", show);
  show();
});

// The server would have to refuse the whole form, with all that is typed in it.
each("form[data-upload-mb] input[type=file]", (input) => {
  const limit = Number(input.form.dataset.uploadMb);
  input.addEventListener("change", () => {
    const isTooLarge = input.files[0]?.size > limit * 2 ** 20;
    if (isTooLarge) input.value = "";
    const notes = input.parentElement.querySelector(".notes");
    notes.querySelector(".too-large")?.remove();
    if (!isTooLarge) return;
    const error = document.createElement("p");
    error.className = "error too-large";
    error.role = "alert";
    error.textContent = `That file is larger than the limit of ${limit} MB.`;
    notes.prepend(error);
  });
});

each("form.calculation", (form) => {
  const button = form.querySelector(".send button");
  form.addEventListener("submit", () => button.setAttribute("aria-busy", "true"));
  addEventListener("pageshow", () => button.removeAttribute("aria-busy"));
});

// What is typed comes along from one case to a sweep, and back.
each("[data-carry]", (link) => {
  link.addEventListener("click", (click) => {
    if (click.ctrlKey || click.metaKey || click.shiftKey) return;
    click.preventDefault();
    const button = Object.assign(document.createElement("button"), {
      name: "carry",
      formAction: link.pathname,
      hidden: true,
    });
    document.querySelector("form.calculation").append(button);
    button.click();
  });
});

each("[role=alert][autofocus]", (summary) => summary.focus());

each("[data-compare]", (button) => {
  const count = () => (button.disabled = new FormData(button.form).getAll("job").length < 2);
  button.form.addEventListener("change", count);
  addEventListener("pageshow", count);
});

each("[data-copy]", (button) => {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(button.dataset.copy);
    button.textContent = "Link copied";
  });
});

each("input[data-frames]", (slider) => {
  const captions = JSON.parse(slider.dataset.frames);
  const figure = slider.closest("figure");
  const image = figure.querySelector("img");
  const withFrame = (address) => {
    const url = new URL(address);
    if (slider.value < 0) url.searchParams.delete("frame");
    else url.searchParams.set("frame", slider.value);
    return url.href;
  };
  const caption = () => {
    const words = captions[slider.value] ?? "Overview";
    figure.querySelector("output").value = words;
    slider.setAttribute("aria-valuetext", words);
  };
  // One frame at a time is asked for, however fast the slider moves.
  let isLoading = false;
  const load = () => {
    if (isLoading || image.src === withFrame(image.src)) return;
    isLoading = true;
    image.src = withFrame(image.src);
  };
  const loaded = () => {
    if (!isLoading) return;
    isLoading = false;
    load();
  };
  image.addEventListener("load", loaded);
  image.addEventListener("error", loaded);
  slider.addEventListener("input", () => {
    caption();
    figure.querySelectorAll("a[download]").forEach((link) => (link.href = withFrame(link.href)));
    load();
  });
  slider.parentElement.hidden = false;
  caption();
});

each("[data-poll]", async (panel) => {
  const message = panel.querySelector("[data-message]");
  const pause = (seconds) => new Promise((resume) => setTimeout(resume, 1000 * seconds));
  for (;;) {
    try {
      const answer = await fetch(`${panel.dataset.poll}?wait=1`, {
        headers: { Accept: "application/json" },
      });
      if (answer.status >= 500 || answer.status === 429) throw new Error(answer.statusText);
      const job = answer.ok ? await answer.json() : {};
      if (!["accepted", "running"].includes(job.status)) return location.reload();
      panel.querySelector("progress").value = job.progress;
      panel.querySelector("[data-percent]").textContent = job.progress;
      message.textContent = job.message;
      const status = document.querySelector(".facts .status");
      status.className = `status ${job.status}`;
      status.textContent = job.status === "running" ? "Running" : "Waiting";
      await pause(document.hidden ? 5 : 0.2);
    } catch {
      message.textContent = "The server does not answer. Trying again…";
      await pause(3);
    }
  }
});
