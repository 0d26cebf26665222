// Daily candles. Prices become floats here, to be drawn and for nothing else.

const candleOf = ([time, ...prices]) => {
  const [open, high, low, close] = prices.map(Number);
  return { time, open, high, low, close };
};

// In figures: browsers lack the Kazakh names of months.
const dayAndMonth = (date) => `${date.slice(8)}.${date.slice(5, 7)}`;

export function priceChart(element, spell) {
  const { createChart, CandlestickSeries } = window.LightweightCharts;
  const line = { color: "#edf0f4" };
  const chart = createChart(element, {
    autoSize: true,
    // The logo brings an inline style, which the content policy forbids; the page gives the credit instead.
    layout: { attributionLogo: false, textColor: "#586574" },
    grid: { vertLines: line, horzLines: line },
    rightPriceScale: { borderVisible: false },
    timeScale: { borderVisible: false, fixLeftEdge: true, fixRightEdge: true, maxBarSpacing: 36, tickMarkFormatter: dayAndMonth },
    handleScroll: { mouseWheel: false },
    handleScale: { mouseWheel: false },
    localization: { dateFormat: "dd.MM.yyyy", priceFormatter: (price) => spell(price.toFixed(2)) },
  });
  const [up, down] = ["#1c8a5a", "#c23b3b"];
  const series = chart.addSeries(CandlestickSeries, {
    upColor: up, wickUpColor: up, downColor: down, wickDownColor: down, borderVisible: false,
  });
  series.setData(JSON.parse(element.dataset.candles).map(candleOf));
  chart.timeScale().fitContent();
  return (date, day) => {
    if (day.last) series.update(candleOf([date, day.open, day.high, day.low, day.last]));
  };
}
