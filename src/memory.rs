//! How much memory the process has, and how much its host lets it have.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

/// For a system that does not say how much is available.
const ASSUMED_AVAILABLE: u64 = 4 << 30;
/// Tables and the allocator reserve this many times the address space that they touch.
const RESERVED_PER_USED: u64 = 3;
/// Less than this is within the margin of any limit.
pub const NOTABLE_BYTES: u64 = 32 << 20;

/// The bytes of the process that are resident, and those that are reserved.
fn usage() -> (u64, u64) {
    let stats = memory_stats::memory_stats();
    stats.map_or((0, 0), |stats| (stats.physical_mem as u64, stats.virtual_mem as u64))
}

pub fn resident() -> u64 {
    usage().0
}

/// The most that this program has had resident. What the system tells a parent about that
/// includes the parent's own memory from before the `exec`.
pub fn peak() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}

/// Returns freed pages to the system. glibc keeps them, and so they count as resident.
pub fn release() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer, and any thread may call it at any time.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The memory that our work can count on.
#[derive(Debug, Clone, Copy)]
pub struct Room {
    /// The resident bytes that are not ours, and count against no limit.
    pub foreign: u64,
    available: u64,
    /// Past this, the host may refuse memory or kill the process.
    ceiling: u64,
}

impl Room {
    /// For a process that is all ours. It is measured once, before the work has taken any.
    pub fn of_the_process() -> Room {
        static ROOM: OnceLock<Room> = OnceLock::new();
        *ROOM.get_or_init(|| Room::measure(0, 0))
    }

    /// What is left now, beside all that the process holds already. A measure is used again within its
    /// `shelf_life`.
    pub fn beside_the_process(shelf_life: Duration) -> Room {
        static LATEST: Mutex<Option<(Instant, Room)>> = Mutex::new(None);
        let (foreign, reserved) = usage();
        let still_holds = |(measured, room): &(Instant, Room)| {
            measured.elapsed() < shelf_life && room.foreign.abs_diff(foreign) < NOTABLE_BYTES
        };
        // Never waits, since in a forked process the holder of the lock may be gone.
        let Ok(mut latest) = LATEST.try_lock() else { return Room::measure(foreign, reserved) };
        let fresh = || (Instant::now(), Room::measure(foreign, reserved));
        let (measured, room) = latest.filter(still_holds).unwrap_or_else(fresh);
        *latest = Some((measured, room));
        Room { foreign, ..room }
    }

    fn measure(foreign: u64, reserved_by_others: u64) -> Room {
        let ours = resident().saturating_sub(foreign);
        let in_group = room_in_groups(Path::new("/")).map(|room| with_margin(room + ours));
        let addressable = reservable().saturating_sub(reserved_by_others) / RESERVED_PER_USED;
        Room {
            foreign,
            available: available(),
            ceiling: addressable.min(in_group.unwrap_or(u64::MAX)),
        }
    }

    /// The limit on our resident memory, given what the user asked for.
    pub fn limit(&self, requested: Option<u64>) -> u64 {
        requested.unwrap_or(with_margin(self.available)).min(self.ceiling)
    }
}

/// Leaves a quarter for other programs, and for what is allocated between two polls.
fn with_margin(bytes: u64) -> u64 {
    bytes / 4 * 3
}

fn available() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(ASSUMED_AVAILABLE)
}

/// The lower of `ulimit -v` and `ulimit -d`.
#[cfg(unix)]
fn reservable() -> u64 {
    let soft = |resource: rlimit::Resource| resource.get().map_or(u64::MAX, |(soft, _)| soft);
    soft(rlimit::Resource::AS).min(soft(rlimit::Resource::DATA))
}

#[cfg(not(unix))]
fn reservable() -> u64 {
    u64::MAX
}

/// Where a version of Linux's control groups keeps a group's figures.
struct Hierarchy {
    mount: &'static str,
    /// Its controller in `/proc/self/cgroup`.
    controller: &'static str,
    /// Past the lowest of these, the system throttles the group or kills it.
    limit_files: &'static [&'static str],
    /// The line of `memory.stat` with the memory in use that is not a cache of files.
    used_key: &'static str,
}

const HIERARCHIES: [Hierarchy; 2] = [
    Hierarchy {
        mount: "sys/fs/cgroup/memory",
        controller: "memory",
        limit_files: &["memory.limit_in_bytes"],
        used_key: "total_rss",
    },
    Hierarchy {
        mount: "sys/fs/cgroup",
        controller: "",
        limit_files: &["memory.max", "memory.high"],
        used_key: "anon",
    },
];

impl Hierarchy {
    /// The folders of the process's group and of every group around it. In a container, only
    /// the last of them may exist.
    fn groups(&self, root: &Path, memberships: &str) -> Vec<PathBuf> {
        let own = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == self.controller).then_some(group)
        });
        let around =
            own.into_iter().flat_map(|own| Path::new(own.trim_start_matches('/')).ancestors());
        around.map(|group| root.join(self.mount).join(group)).collect()
    }

    fn room(&self, group: &Path) -> Option<u64> {
        let read = |file: &str| std::fs::read_to_string(group.join(file)).unwrap_or_default();
        let limit: u64 =
            self.limit_files.iter().filter_map(|file| read(file).trim().parse().ok()).min()?;
        let used = read("memory.stat").lines().find_map(|line| {
            line.split_once(' ').filter(|&(key, _)| key == self.used_key)?.1.parse().ok()
        });
        Some(limit.saturating_sub(used.unwrap_or(0)))
    }
}

/// What the tightest control group around the process has left.
fn room_in_groups(root: &Path) -> Option<u64> {
    let memberships = std::fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let tightest = |hierarchy: &Hierarchy| {
        hierarchy.groups(root, &memberships).iter().filter_map(|group| hierarchy.room(group)).min()
    };
    HIERARCHIES.iter().filter_map(tightest).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_on(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        room_in_groups(root.path())
    }

    #[test]
    fn the_tightest_group_around_the_process_counts() {
        let unified = [
            ("proc/self/cgroup", "0::/slurm/job/step\n"),
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job/memory.max", "4000\n"),
            ("sys/fs/cgroup/slurm/job/memory.stat", "file 2000\nanon 1000\nanon_thp 7\n"),
            ("sys/fs/cgroup/slurm/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/other/memory.max", "1\n"),
        ];
        assert_eq!(room_on(&unified), Some(3000));
        let throttled = [("sys/fs/cgroup/slurm/job/memory.high", "2500\n")];
        assert_eq!(room_on(&[&unified[..], &throttled].concat()), Some(1500));
        let separate = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/a/b\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/a/b/memory.limit_in_bytes", "500\n"),
            ("sys/fs/cgroup/memory/a/b/memory.stat", "rss 1\ntotal_rss 100\n"),
        ];
        assert_eq!(room_on(&separate), Some(400));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_top() {
        let files = [("proc/self/cgroup", "0::/docker/1\n"), ("sys/fs/cgroup/memory.max", "70\n")];
        assert_eq!(room_on(&files), Some(70));
        assert_eq!(room_on(&files[..1]), None);
    }
}
