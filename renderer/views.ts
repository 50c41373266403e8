import Binary from '@lucide/svelte/icons/binary';
import Cable from '@lucide/svelte/icons/cable';
import Cpu from '@lucide/svelte/icons/cpu';
import Hash from '@lucide/svelte/icons/hash';
import Bug from '@lucide/svelte/icons/bug';
import Library from '@lucide/svelte/icons/library-big';
import MemoryStick from '@lucide/svelte/icons/memory-stick';
import FolderCode from '@lucide/svelte/icons/folder-code';
import ChartPie from '@lucide/svelte/icons/chart-pie';
import ScrollText from '@lucide/svelte/icons/scroll-text';
import type { View } from './shell/navigation.svelte.ts';
// Shown first, so it comes with the shell rather than in requests of its own.
import CrashesView from './views/crash/crashes/CrashesView.svelte';

/** The rail, from the top. A view is loaded when it is first shown, and then keeps its state. */
export const VIEWS: View[] = [
  {
    id: 'crashes',
    title: 'Crashes',
    icon: Bug,
    load: () => Promise.resolve({ default: CrashesView }),
  },
  {
    id: 'devices',
    title: 'Devices',
    icon: Cable,
    load: () => import('./views/bench/devices/DevicesView.svelte'),
  },
  {
    id: 'registers',
    title: 'Registers',
    icon: Cpu,
    load: () => import('./views/chips/registers/RegistersView.svelte'),
  },
  {
    id: 'logs',
    title: 'Logs',
    icon: ScrollText,
    load: () => import('./views/bench/logs/LogsView.svelte'),
  },
  {
    id: 'flash',
    title: 'Flash',
    icon: MemoryStick,
    load: () => import('./views/crash/flash/FlashView.svelte'),
  },
  {
    id: 'project',
    title: 'Project',
    icon: FolderCode,
    load: () => import('./views/workspace/project/ProjectView.svelte'),
  },
  {
    id: 'sizes',
    title: 'Sizes',
    icon: ChartPie,
    load: () => import('./views/workspace/sizes/SizesView.svelte'),
  },
  {
    id: 'tokens',
    title: 'Tokens',
    icon: Hash,
    load: () => import('./views/firmware/tokens/TokensView.svelte'),
  },
  {
    id: 'bytes',
    title: 'Bytes',
    icon: Binary,
    load: () => import('./views/bench/bytes/BytesView.svelte'),
  },
  {
    id: 'library',
    title: 'Library',
    icon: Library,
    load: () => import('./views/firmware/library/LibraryView.svelte'),
  },
];
