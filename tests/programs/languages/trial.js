const deep = n => n && deep(n - 1) + 1;
const kept = [];
switch (require('fs').readFileSync('/dev/stdin', 'utf8').trim()) {
  case 'right': console.log('é'); break;
  case 'deep': if (deep(1000000) === 1000000) console.log('é'); break;
  case 'wrong': console.log('e'); break;
  case 'crash': console.log(kept[0].length); break;
  case 'loop': for (;;);
  case 'hog': while (kept.length < 1000) kept.push(new Array(1 << 17).fill(0.5)); break;
  case 'huge': console.log(new Float64Array(1 << 27).fill(1).length);
}
