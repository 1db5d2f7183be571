//! What a host tells an engine about times: the zone, the order of dates, and what time it is.

use std::sync::Arc;

use super::Engine;
use crate::report::Diagnostic;
use crate::value::time::TimeSettings;
use crate::value::{DateOrder, Timestamp, Zone};

impl Engine {
    /// Sets the zone of times that have no offset, the default zone of `hour(t)` and its kin, and the offset that
    /// streams and `string(t)` write times with. See [`Zone`] for an example.
    pub fn set_zone(&mut self, zone: Zone) -> &mut Engine {
        Arc::make_mut(&mut self.0).time.zone = Some(zone);
        self
    }

    /// The zone that [`Engine::set_zone`] has set, or UTC. [`Value::in_zone`](crate::Value::in_zone) prints with it.
    pub fn zone(&self) -> &Zone {
        self.0.time.zone()
    }

    /// Sets how to read a date such as `03/04/2024`. A date that has only one reading keeps it. See [`DateOrder`] for an
    /// example.
    pub fn set_date_order(&mut self, order: DateOrder) -> &mut Engine {
        Arc::make_mut(&mut self.0).time.date_order = Some(order);
        self
    }

    /// Sets the time that `now()` gives. The library reads no clock, so without this `now()` is an error.
    /// [`Registry::set_now`](crate::Registry::set_now) moves the time on later.
    ///
    /// ```
    /// use fieldcalc::{Engine, Registry, Timestamp};
    ///
    /// let fields = Registry::with_engine(Engine::new().set_now(Timestamp::now()));
    /// assert_eq!(fields.eval("year(now()) >= 2024")?.to_string(), "true bool");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn set_now(&mut self, now: Timestamp) -> &mut Engine {
        Arc::make_mut(&mut self.0).time.now = Some(now);
        self
    }

    pub(crate) fn time_settings(&self) -> &TimeSettings {
        &self.0.time
    }

    /// Sets the `TimeZone` of the config that is being loaded, in place of that of any earlier load.
    pub(crate) fn set_config_zone(&mut self, zone: Option<Result<Zone, Diagnostic>>) {
        if zone.is_some() || self.0.time.config_zone.is_some() {
            Arc::make_mut(&mut self.0).time.config_zone = zone;
        }
    }
}
