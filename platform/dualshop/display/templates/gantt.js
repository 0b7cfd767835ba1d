// The <gantt-chart> element: its state, its controls and the details on hover.
const MAX_LATE_JOBS = 20;

function readPlan(text) {
  const plan = JSON.parse(text);
  plan.end = plan.start.map((start, o) => start + plan.time[o]);
  plan.span = plan.end.reduce((a, b) => Math.max(a, b), 1);
  plan.job = new Int32Array(plan.start.length);
  plan.jobs.forEach((_, job) => plan.job.fill(job, plan.firstOperation[job], plan.firstOperation[job + 1]));
  return plan;
}

function describe(plan, o) {
  const job = plan.job[o], time = ticks => ticks / plan.scale;
  const finish = time(plan.end[plan.firstOperation[job + 1] - 1]);
  const verdict = plan.delay[job] ? `late by ${plan.delay[job]}` : "on time";
  return [
    `${plan.jobs[job]}, operation ${plan.number[o]}`,
    `Machine: ${plan.machines[plan.machine[o]]}`,
    plan.workers.length && `Worker: ${plan.workers[plan.worker[o]]}`,
    `From ${time(plan.start[o])} to ${time(plan.end[o])} (takes ${time(plan.time[o])})`,
    plan.jobTransfer[o] && `Job transfer from ${plan.machines[plan.machine[o - 1]]}: ${time(plan.jobTransfer[o])}`,
    plan.workerTransfer[o] && `Worker transfer: ${time(plan.workerTransfer[o])}`,
    `Job ends at ${finish}` + (plan.due[job] === null ? "" : `, due at ${plan.due[job]}: ${verdict}`),
  ].filter(Boolean);
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), {textContent: text});
}

customElements.define("gantt-chart", class extends HTMLElement {
  connectedCallback() {
    // A hidden chart has no width, and costs nothing until it is shown.
    new ResizeObserver(() => this.clientWidth && this.redraw()).observe(this);
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const data = this.querySelector("script");
    if (!data?.textContent.endsWith("}")) return this.redraw();  // the page is still loading
    if (!this.plan) this.setUp(readPlan(data.textContent));
    const {pane, svg, lanes, from, to, followed} = this;
    svg.parentNode.style.height = `${AXIS + lanes.names.length * LANE}px`;
    const sight = {width: pane.clientWidth, height: pane.clientHeight, scroll: pane.scrollTop};
    svg.setAttribute("height", sight.height);
    svg.setAttribute("viewBox", `0 0 ${sight.width} ${sight.height}`);
    this.scene = new Scene(this.plan, lanes, {from, to, followed, ...sight});
    this.scene.draw(svg);
  }

  setUp(plan) {
    Object.assign(this, {plan, from: 0, to: plan.span, lanes: buildLanes(plan, "machine")});
    this.pane = this.querySelector(".gantt-window");
    this.svg = this.querySelector("svg");
    this.tip = this.querySelector(".gantt-tip");
    this.listLateJobs();
    this.listenToControls();
    this.listenToPointer();
  }

  listLateJobs() {
    const {jobs, delay, due} = this.plan, list = this.querySelector(".gantt-late");
    if (due.every(date => date === null)) return;
    const late = [...jobs.keys()].filter(job => delay[job]).sort((a, b) => delay[b] - delay[a]);
    list.append(late.length ? `Late jobs (${late.length} of ${jobs.length}):` : "No job is late.");
    for (const job of late.slice(0, MAX_LATE_JOBS)) {
      const button = list.appendChild(element("button", `${shorten(jobs[job])} +${delay[job]}`));
      button.onclick = () => this.follow(job === this.followed ? undefined : job);
    }
    if (late.length > MAX_LATE_JOBS) list.append(`and ${late.length - MAX_LATE_JOBS} more`);
  }

  listenToControls() {
    const views = this.querySelectorAll("[data-view]");
    for (const button of views) {
      button.onclick = () => {
        for (const other of views) other.setAttribute("aria-pressed", other === button);
        this.lanes = buildLanes(this.plan, button.dataset.view);
        this.draw();
      };
    }
    for (const button of this.querySelectorAll("[data-zoom]")) {
      button.onclick = () => this.zoom(Number(button.dataset.zoom), (this.from + this.to) / 2);
    }
    this.querySelector("input").oninput = ({target}) => {
      const wanted = target.value.trim().toLowerCase();
      const names = this.plan.jobs.map(name => name.toLowerCase());
      const job = names.includes(wanted) ? names.indexOf(wanted) : names.findIndex(name => name.includes(wanted));
      this.follow(wanted && job >= 0 ? job : undefined);
    };
    // Paper cannot scroll, so it gets every lane.
    for (const [event, limit] of [["beforeprint", "none"], ["afterprint", ""]]) {
      addEventListener(event, () => {
        this.pane.style.maxHeight = limit;
        if (this.clientWidth) this.draw();
      });
    }
    this.pane.onscroll = () => this.redraw();
    this.pane.onkeydown = ({key}) => {
      const step = {ArrowLeft: -0.2, ArrowRight: 0.2}[key], span = this.to - this.from;
      if (step) this.show(this.from + step * span, span);
      if (key === "Escape") this.follow(undefined);
    };
  }

  listenToPointer() {
    const {svg} = this;
    const point = event => {
      const corner = svg.getBoundingClientRect();
      return [event.clientX - corner.left, event.clientY - corner.top];
    };
    let drag;
    svg.onpointerdown = event => {
      drag = {x: event.clientX, from: this.from};
      svg.setPointerCapture(event.pointerId);
    };
    svg.onpointermove = event => {
      if (drag && (drag.moved ||= Math.abs(event.clientX - drag.x) > 3)) {
        this.show(drag.from - (event.clientX - drag.x) / this.scene.pixels, this.to - this.from);
      } else {
        this.explain(this.scene.operationAt(...point(event)), event);
      }
    };
    svg.onpointerup = event => {
      const o = this.scene.operationAt(...point(event)), job = this.plan.job[o];
      if (drag && !drag.moved) {
        this.follow(job === this.followed ? undefined : job);
        this.explain(o, event);
      }
      drag = undefined;
    };
    svg.onpointercancel = () => { drag = undefined; };
    svg.onmouseleave = () => this.explain(undefined);
    svg.addEventListener("wheel", event => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(event.deltaY / 300), this.scene.ticksAt(point(event)[0]));
    }, {passive: false});
  }

  zoom(factor, centre) {
    const before = this.to - this.from, span = Math.min(Math.max(before * factor, 1), this.plan.span);
    this.show(centre - (centre - this.from) * span / before, span);
  }

  show(from, span) {
    this.from = Math.max(0, Math.min(from, this.plan.span - span));
    this.to = this.from + span;
    this.explain(undefined);
    this.redraw();
  }

  follow(job) {
    this.followed = job;
    this.draw();
  }

  explain(o, event) {
    const {tip} = this;
    tip.hidden = o === undefined;
    if (tip.hidden) return;
    tip.replaceChildren(...describe(this.plan, o).map(line => element("div", line)));
    const place = (at, size, room) => Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14);
    tip.style.left = "0";
    tip.style.top = `${place(event.clientY, tip.offsetHeight, innerHeight)}px`;
    tip.style.left = `${place(event.clientX, tip.offsetWidth, innerWidth)}px`;
  }
});
