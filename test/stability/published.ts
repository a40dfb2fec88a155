// Recomputed values for the methods of Conte and Paternoster (2009) and of Torabi, Tari and Shahmorad (2019).

export const POINTS: [number, number][] = [
  [-1, 0],
  [-2.5, 0],
  [-10, 0],
  [-50, 0],
  [-1, 2],
  [-5, 5],
  [0, 2],
  [-0.5, 6],
];

export const PUBLISHED = [
  {
    method: 'multistep(m=1,r=3,nodes=[1])',
    radii: [
      0.4058274196, 0.8801836602, 1.7376074344, 2.2134050144, 1.0528602159, 1.6975565904, 1.4065128928, 2.0735362007,
    ],
    realInterval: -3,
    alpha: 0,
    radiusAtInfinity: 2.3657917199,
  },
  {
    method: 'multistep(m=2,r=3,nodes=[21/38,1])',
    radii: [
      0.3681093467, 0.1344494286, 0.5031333625, 1.3867200761, 0.3246710329, 0.5627658869, 1.021852882, 1.3913182442,
    ],
    realInterval: -326211 / 15076,
    alpha: 0,
    radiusAtInfinity: 1.7795944853,
  },
  {
    method: 'multistep(m=2,r=3,nodes=[0.7,1])',
    radii: [
      0.3674547794, 0.0876189161, 0.1869222855, 0.6618730886, 0.3708228237, 0.3331119456, 1.0258274512, 0.963715113,
    ],
    realInterval: -Infinity,
    alpha: 86.1739,
    radiusAtInfinity: 0.8947926213,
  },
  {
    method: 'twostep(order=2)',
    radii: [
      0.3565390439, 0.3035866665, 0.4813194822, 0.6611852477, 0.6030939055, 0.4456656252, 0.9031720163, 0.5242014335,
    ],
    realInterval: -Infinity,
    alpha: 90,
    radiusAtInfinity: 0.7325,
  },
  {
    method: 'twostep(c=[0.6,0.8],q=[1,-1],p=[1,-1])',
    radii: [
      0.3702087282, 0.3632742339, 1.410056721, 2.6157646119, 0.3886813888, 1.2726433901, 0.9695040299, 1.9798828751,
    ],
    realInterval: -240 / 37,
    alpha: 0,
    radiusAtInfinity: 3.12098,
  },
  {
    method: 'twostep',
    radii: [
      0.3688628071, 0.3271496039, 0.3596168193, 0.2692621005, 0.4406664449, 0.4802581104, 0.9856701371, 0.8223894545,
    ],
    realInterval: -Infinity,
    alpha: 90,
    radiusAtInfinity: 0.22081,
  },
];
