// Ticks at powers of ten, with more between them the fewer decades there are.
const [low, high] = [cb_data.start, cb_data.end].sort((a, b) => a - b)
if (!(low > 0 && high < Infinity)) return []
const decades = Math.log10(high / low)
const steps = decades > 3.5 ? [1] : decades > 2 ? [1, 3] : decades > 0.8 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7]
const ticks = []
for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += Math.ceil(decades / 7) || 1) {
  ticks.push(...steps.map((step) => step * 10 ** power))
}
return ticks.filter((tick) => tick >= low && tick <= high)
