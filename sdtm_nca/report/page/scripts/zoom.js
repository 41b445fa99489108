// Zooms a chart to a box that is dragged over it, or by its buttons.

const LEAST_DRAG = 8; // pixels
const zooms = new Map(); // by the chart's name, so that a zoom outlasts a new drawing

// `draw` takes the `zoom` for chartFrame, and returns what chartFrame did. The result is the element to show.
function zoomable(name, draw) {
  const [picture, holder] = [html("div"), html("div", { class: "zoomable" })];
  const closer = html("button", { class: "link", click: zoomIn, title: "Or drag a box over the chart" }, "Zoom in");
  const reset = html("button", { class: "link", click: () => (zoomTo(), closer.focus()) }, "Show all");
  let frame;

  function zoomTo(zoom) {
    if (zoom) zooms.set(name, zoom);
    else zooms.delete(name);
    frame = draw(zoom ?? {});
    frame.chart.addEventListener("pointerdown", drag);
    reset.hidden = !zoom;
    show(picture, frame.chart);
  }
  function zoomIn() {
    const [start, end] = frame.times;
    zoomTo({ ...zooms.get(name), times: [start, (start + end) / 2] });
  }
  function drag(down) {
    if (down.button !== 0 || down.pointerType === "touch") return;
    const [from, box, over] = [chartPlace(frame.chart, down), svg("rect", { class: "zoom-box" }), new AbortController()];
    const sides = (to) => ["x", "y"].map((axis) => [Math.min(from[axis], to[axis]), Math.max(from[axis], to[axis])]);
    const isLong = ([low, high]) => high - low >= LEAST_DRAG;
    function move(event) {
      const [across, upright] = sides(chartPlace(frame.chart, event));
      const size = { width: across[1] - across[0], height: upright[1] - upright[0] };
      if (isLong(across)) frame.chart.append(filled(box, { x: across[0], y: upright[0], ...size }, []));
    }
    function release(event) {
      const [across, upright] = sides(chartPlace(frame.chart, event));
      over.abort();
      box.remove();
      if (!isLong(across)) return;
      const values = isLong(upright) && frame.valueAt ? upright.map(frame.valueAt).reverse() : zooms.get(name)?.values;
      zoomTo({ times: across.map(frame.timeAt), values }); // the chart is new, so the drag ends in no click on it
    }
    addEventListener("pointermove", move, { signal: over.signal });
    addEventListener("pointerup", release, { signal: over.signal });
  }
  zoomTo(zooms.get(name));
  return filled(holder, {}, [picture, html("div", { class: "zoom-controls" }, closer, reset)]);
}

const chartPlace = (chart, event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
