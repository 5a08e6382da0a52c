"""Each table's columns, with the other names that people give them."""

_SIZES = {"width": ("w", "item width", "breadth"), "length": ("l", "item length", "depth")}
_QUANTITY = {"quantity": ("qty", "count", "pieces", "number of items")}

STOPS = {
    "id": ("stop id", "customer id", "node", "node id", "code"),
    "name": ("stop name", "customer name", "stop", "customer", "shop", "store", "location"),
    "x": ("x coordinate", "x coord", "easting"),
    "y": ("y coordinate", "y coord", "northing"),
    "latitude": ("lat",),
    "longitude": ("lon", "lng", "long"),
    "weight": ("demand", "load", "weight kg", "kg"),
    "service": ("service time", "service minutes", "service min", "service duration", "unloading time"),
    "depot": ("is depot", "type", "kind"),
    **_SIZES,
    **_QUANTITY,
}
ITEMS = {
    "stop": ("stop id", "stop name", "customer", "customer id", "customer name", "shop", "store", "node", "id", "name"),
    "item": ("item name", "description", "product"),
    **_SIZES,
    **_QUANTITY,
}
FLEET = {
    "vehicles": ("number of vehicles", "vehicle count", "trucks", "vans", "count", "quantity"),
    "capacity": ("weight capacity", "payload", "max weight"),
    "width": ("floor width", "vehicle width"),
    "length": ("floor length", "vehicle length"),
    "start": ("start time", "departure", "departure time"),
    "speed": ("average speed", "speed kmh"),
    "detour": ("detour factor",),
    "use_all": ("use all vehicles",),
    "rotation": ("allow rotation", "rotate"),
    "lifo": (),
    "fifo": (),
}
PERIODS = {
    "period": ("name", "period name", "id"),
    "start": ("from", "start time", "starts", "begin", "period start"),
    "end": ("to", "until", "end time", "ends", "period end"),
    "factor": ("multiplier", "traffic factor", "time factor"),
}
TIMES = {
    "from": ("origin", "from stop", "from id"),
    "to": ("destination", "to stop", "to id"),
    "time": ("travel time", "minutes", "duration"),
    "period": ("period name",),
}
