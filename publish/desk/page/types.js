// The shapes of what the page reads. Prices are in the market's unit, and volumes in MW.

/**
 * @typedef {{zone: string, status: string, price: ?number, bought: ?number, sold: ?number, net_export: ?number, multiplier?: number,
 *   set_by?: string}} ZonePrice
 * @typedef {{from: string, to: string, flow: number, capacity: number, congestion_rent: number, name?: string, ramp_binds?: boolean}} Flow
 * @typedef {{name: string, flow: number, ram: number, shadow_price: number}} Constraint
 * @typedef {{region: string, zones: string[], exports: number[], congestion_rent: number, binding?: Constraint[]}} Region
 * @typedef {{day: string, period: number, start: string, end: string, stage: string, price_unit: string,
 *   error?: string, zones: ZonePrice[], flows: Flow[], regions?: Region[], detail?: Detail}} Prices
 * @typedef {{day: string, market: string, status: string, periods: number, welfare: number, volume: number,
 *   revision?: number, congestion_income?: number, search?: Search}} Summary
 * @typedef {{accepted: number, rejected: number, paradoxically_rejected: number, gap: number}} Search
 * @typedef {{summary: ?Summary, hydro: ?Hydro, prices: Prices[], hourly?: Prices[]}} Day
 */

/**
 * What a period has once it is final. A curve is packed as view.go says.
 * @typedef {{left_out?: boolean, price_tick?: number, volume_tick?: number, zones?: ZoneDetail[],
 *   model?: string, nodal_error?: string, nodes?: NodePrice[], lines?: Line[],
 *   outages?: Line[], more_outages?: number, outages_left_out?: number}} Detail
 * @typedef {{zone: string, why: string, curve: number[], intervals: Pair[], alone?: Alone}} ZoneDetail
 * @typedef {{price: ?number, status: string}} Alone
 * @typedef {{node: string, price: ?number, energy: ?number, loss: ?number, congestion: ?number, average_price: ?number}} NodePrice
 * @typedef {{name: string, flow: number, limit: number, shadow_price: ?number}} Line
 */

/**
 * @typedef {{peak_price: ?number, volume: number, payments: number, welfare: number}} Figures
 * @typedef {{period: number, allocated: number, price_before: ?number, price_after: ?number, offer_price?: number,
 *   threshold_at_price?: number, threshold_to_offer?: number, threshold_past_offer?: number}} HydroPeriod
 * @typedef {{periods: number[], price_from: ?number, price_to: ?number, volume: number, rest?: boolean}} HydroStep
 * @typedef {{id: string, zone: string, offered: number, placed: number, periods: HydroPeriod[], steps: ?HydroStep[]}} Plant
 * @typedef {{rule: string, plants: Plant[], before: Figures, after: Figures}} Hydro
 */

/**
 * @typedef {{id: string, zone: string, side: string, periods: {period: number, steps: [?number, number][]}[]}} Order
 * @typedef {ZonePrice & {price_before: ?number, change: ?number}} MovedPrice
 * @typedef {{period: number, zones: MovedPrice[], orders: {id: string, accepted: number, amount: number}[]}} MovedPeriod
 * @typedef {{day_wide_held: boolean, periods: MovedPeriod[]}} Answer
 */

/**
 * @typedef {{day: string, state: string, closes?: string}} Gate
 * @typedef {{market: string, indicative?: boolean, timezone?: string, gate_closure?: string, gates: Gate[]}} Market
 * @typedef {{from: string, to: string, name?: string, capacity: (?number)[]}} Capacity
 */

/**
 * A desk's own. An order has its terms as further fields.
 * @typedef {[?number, number, number?][]} Steps
 * @typedef {{id: string, kind?: string, zone: string, side: string, duration?: string, period?: number, steps?: Steps,
 *   periods?: {period: number, steps: Steps}[]}} OwnOrder
 * @typedef {{orders: number, steps: number}} Count
 * @typedef {{closed: boolean, count: Count, orders: OwnOrder[]}} Book
 * @typedef {{id: string, period?: number, zone: string, side: string, quantity: number, accepted: number, price: ?number,
 *   amount: ?number, status: string}} Fill
 * @typedef {{fills: Fill[], bought: number, sold: number, paid: number, received: number}} Fills
 * @typedef {{status: string, sequence?: number, dry_run?: boolean, count?: Count, warnings?: string[], error?: string}} Posted
 */

/**
 * What a source tells the page.
 * @typedef {object} Listener
 * @property {(market: Market, finished: string[]) => void} connected
 * @property {() => void} disconnected
 * @property {(market: Market) => void} market
 * @property {(prices: Prices) => void} prices
 * @property {(summary: Summary) => void} finished
 */

/**
 * Where the data comes from: a server, or the report's own file.
 * @typedef {object} Source
 * @property {boolean} live
 * @property {string} firstView  what an address with no choice shows
 * @property {(listener: Listener) => void} listen
 * @property {(day: string) => Promise<Day>} day
 * @property {(day: string, period: number) => Promise<Detail>} detail
 * @property {(day: string) => Promise<Capacity[]>} links
 * @property {(day: string) => Promise<import("./past.js").PastDay>} past
 * @property {() => Promise<string[]>} tables
 * @property {(day: string, orders: Order[]) => Promise<Answer>} whatIf
 */

/**
 * What the panels draw: one day, with a period and a zone chosen.
 * @typedef {object} Scene
 * @property {Day} day
 * @property {string[]} zones  all of the day's, in order
 * @property {Prices} period
 * @property {string} zone
 * @property {string} unit
 * @property {?Detail} detail  null while it loads
 * @property {?Answer} answer
 * @property {boolean} whole  whether curves are drawn from the floor to the cap
 * @property {(period: number, zone?: string) => void} choose
 */

/** @typedef {[number, number]} Pair */

export {};
